/* A CUDA driver that does nothing, so that Taichi emits PTX on a machine with no GPU. */
#include <stdlib.h>
#include <string.h>

#define SUCCEEDS(name) int name() { return 0; }
#define GIVES_HANDLE(name) int name(void **handle) { *handle = &something; return 0; }
#define ALLOCATES(name) int name(void **memory, size_t size) { *memory = calloc(size + 1, 1); return 0; }

enum { COMPUTE_MAJOR = 75, COMPUTE_MINOR = 76, MULTIPROCESSORS = 16, BLOCKS_PER_MULTIPROCESSOR = 106 };
static int something;

int cuDriverGetVersion(int *version) { *version = 12000; return 0; }
int cuDeviceGetCount(int *count) { *count = 1; return 0; }
int cuDeviceGetName(char *name) { strcpy(name, "No GPU"); return 0; }
int cuMemGetInfo_v2(size_t *available, size_t *total) { *available = *total = (size_t)8 << 30; return 0; }
int cuDeviceGetAttribute(int *value, int attribute) {
    switch (attribute) {
    case COMPUTE_MAJOR: *value = 8; break;
    case COMPUTE_MINOR: *value = 6; break;
    case MULTIPROCESSORS: case BLOCKS_PER_MULTIPROCESSOR: *value = 16; break;
    default: *value = attribute < COMPUTE_MAJOR ? 1024 : 0;
    }
    return 0;
}

/* Taichi asks the device how much memory to set aside, so the answer must be a sane one. */
int cuMemcpyDtoH_v2(void *host, void *device, size_t size) {
    if (size == sizeof(size_t)) *(size_t *)host = 4096;
    return 0;
}

ALLOCATES(cuMemAlloc_v2) ALLOCATES(cuMemAllocManaged) ALLOCATES(cuMemAllocAsync)
GIVES_HANDLE(cuCtxCreate_v2) GIVES_HANDLE(cuCtxGetCurrent) GIVES_HANDLE(cuDevicePrimaryCtxRetain)
GIVES_HANDLE(cuModuleLoadDataEx) GIVES_HANDLE(cuModuleGetFunction) GIVES_HANDLE(cuStreamCreate)
GIVES_HANDLE(cuEventCreate) GIVES_HANDLE(cuDeviceGetDefaultMemPool)
SUCCEEDS(cuInit) SUCCEEDS(cuDeviceGet) SUCCEEDS(cuGetErrorName) SUCCEEDS(cuGetErrorString)
SUCCEEDS(cuCtxSetCurrent) SUCCEEDS(cuCtxSetLimit) SUCCEEDS(cuStreamSynchronize) SUCCEEDS(cuLaunchKernel)
SUCCEEDS(cuFuncGetAttribute) SUCCEEDS(cuFuncSetAttribute) SUCCEEDS(cuOccupancyMaxActiveBlocksPerMultiprocessor)
SUCCEEDS(cuMemcpyHtoD_v2) SUCCEEDS(cuMemcpyDtoD_v2)
SUCCEEDS(cuMemcpyHtoDAsync_v2) SUCCEEDS(cuMemcpyDtoHAsync_v2) SUCCEEDS(cuMemsetD8_v2) SUCCEEDS(cuMemsetD32_v2)
SUCCEEDS(cuMemFree_v2) SUCCEEDS(cuMemFreeAsync) SUCCEEDS(cuMemAdvise) SUCCEEDS(cuMemPoolSetAttribute)
SUCCEEDS(cuPointerGetAttribute) SUCCEEDS(cuEventDestroy) SUCCEEDS(cuEventRecord) SUCCEEDS(cuEventSynchronize)
SUCCEEDS(cuEventElapsedTime) SUCCEEDS(cuImportExternalMemory) SUCCEEDS(cuImportExternalSemaphore)
SUCCEEDS(cuExternalMemoryGetMappedBuffer) SUCCEEDS(cuExternalMemoryGetMappedMipmappedArray)
SUCCEEDS(cuMipmappedArrayGetLevel) SUCCEEDS(cuSurfObjectCreate)
SUCCEEDS(cuSignalExternalSemaphoresAsync) SUCCEEDS(cuWaitExternalSemaphoresAsync)
