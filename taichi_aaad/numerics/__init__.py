"""The method of Chu, Kliakhandler and Kurganov as pure Taichi functions, free of fields and loops.

A state is the vector (ρ, momentum, E) and a primitive is (ρ, velocity, p). At a face, the component
normal to it comes first, so one function serves every axis and both dimensions.

Sums are grouped so that mirroring the data mirrors the result to the bit. Keep the brackets.
"""
