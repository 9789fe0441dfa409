"""Example 1: a smooth simple wave, for measuring the order of accuracy."""

import numpy as np

import taichi_aaad as aaad

GAMMA = 1.4


def exact(x, t):
    """u is constant along dx/dt = u + c, and c = (γ − 1)(u + 10)/2. It holds until a shock forms, at t = 1.33."""
    low, high = -np.ones_like(x), np.ones_like(x)
    for _ in range(60):  # bisection, which stays safe as the wave steepens
        u = (low + high) / 2
        above = u > wave(x - (u + (GAMMA - 1) / 2 * (u + 10)) * t)
        low, high = np.where(above, low, u), np.where(above, u, high)
    return gas(u)


def wave(x):
    return np.sin(np.pi * x / 5 + np.pi / 4)


def gas(u):
    rho = ((GAMMA - 1) / (2 * np.sqrt(GAMMA)) * (u + 10)) ** (2 / (GAMMA - 1))
    return rho, u, rho**GAMMA


scene = aaad.Scene(
    name="smooth-wave",
    title="A smooth wave",
    domain=((0, 10),),
    cells=(200,),
    paper_cells=3200,
    end_time=0.1,
    gamma=GAMMA,
    initial=lambda x: gas(wave(x)),
    exact=exact,
    smooth=True,
    boundaries="periodic",
    antidiffusion=0.1,
)
