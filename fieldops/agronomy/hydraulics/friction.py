"""Head lost in smooth plastic pipe, for water at 20 C. Heads are in m, flows in L/h and bores in mm."""

import numpy as np

from fieldops.agronomy.arrays import Floats

GRAVITY_MS2 = 9.80665
VISCOSITY_M2S = 1e-6
LAMINAR_REYNOLDS = 2000
# The friction factor jumps by half at Re 2,000, and a flow that belongs on the jump has no solution.
# The two laws are therefore joined over this many units of Re.
STEP_REYNOLDS = 100
BLASIUS = 0.32
HAZEN_WILLIAMS_POWER = 1.852
# Keeps the friction factor finite, and the gradient above zero, in still water.
LEAST_LPH = 1e-6


def lph_per_ms(bore_mm: Floats | float) -> Floats | float:
    """The flow that moves at 1 m/s."""
    return 0.9 * np.pi * bore_mm**2


def darcy_weisbach(flow_lph: Floats, bore_mm: Floats | float) -> tuple[Floats, Floats]:
    """Loss per metre, f v^2 / (2 g d), and its derivative by flow.

    f is 64 / Re to Re 2,000, and Blasius's 0.32 Re^-0.25 from 2,100 (fitted up to Re 100,000).
    """
    bore_m = bore_mm / 1000
    speed_per_lph = 1 / lph_per_ms(bore_mm)
    reynolds = flow_lph * (speed_per_lph * bore_m / VISCOSITY_M2S)
    laminar_gradient = 32 * VISCOSITY_M2S * speed_per_lph / (GRAVITY_MS2 * bore_m**2)
    # Blasius's factor as a multiple of the laminar one.
    turbulent = BLASIUS / 64 * reynolds**0.75
    step = np.clip((reynolds - LAMINAR_REYNOLDS) / STEP_REYNOLDS, 0, 1)
    share = step * step * (3 - 2 * step)
    multiple = 1 + share * (turbulent - 1)
    growth = 0.75 * share * turbulent + (turbulent - 1) * step * (1 - step) * reynolds * (6 / STEP_REYNOLDS)
    return laminar_gradient * flow_lph * multiple, laminar_gradient * (multiple + growth)


def hazen_williams(flow_lph: Floats, bore_mm: Floats | float, c: float) -> tuple[Floats, Floats]:
    """Loss per metre, 1.21e10 (Q / C)^1.852 D^-4.871 with Q in L/s, and its derivative by flow."""
    scale = 1.21e10 * (3600 * c) ** -HAZEN_WILLIAMS_POWER * bore_mm**-4.871
    loss_per_lph = scale * np.maximum(flow_lph, LEAST_LPH) ** (HAZEN_WILLIAMS_POWER - 1)
    return loss_per_lph * flow_lph, loss_per_lph * HAZEN_WILLIAMS_POWER


def pipe_loss(flow_lph: Floats, bore_mm: Floats | float, c: float | None) -> tuple[Floats, Floats]:
    """Hazen-Williams where its `c` is given, and Darcy-Weisbach otherwise."""
    return darcy_weisbach(flow_lph, bore_mm) if c is None else hazen_williams(flow_lph, bore_mm, c)


def insertion_coefficient(pipe_bore_mm: float, emitter_bore_mm: float) -> float:
    """Velocity heads lost at an in-line emitter: 0.056 ((pipe / emitter)^17.83 - 1), Provenzano and Pumo."""
    return max(0.0, 0.056 * ((pipe_bore_mm / emitter_bore_mm) ** 17.83 - 1))
