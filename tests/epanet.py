"""The same pipes solved by EPANET, through wntr."""

import warnings

import pytest

LPH_PER_M3S = 3.6e6
M_PER_KPA = 1 / 9.80665
POLYETHYLENE_ROUGHNESS_M = 1.5e-6


def epanet_solution(folder, lines, emitter, feed, submain=None, hazen_c=None):
    """The inlet flow in L/h, and every emitter's head in m."""
    wntr = pytest.importorskip("wntr", reason="wntr has no build for this platform")

    network = wntr.network.WaterNetworkModel()
    options = network.options.hydraulic
    # In US units wntr converts an emitter's coefficient as if every exponent were 0.5.
    options.inpfile_units = "LPS"
    options.emitter_exponent, options.accuracy, options.trials = emitter.exponent, 1e-6, 500
    with warnings.catch_warnings(action="ignore"):
        options.headloss = "H-W" if hazen_c else "D-W"

    def pipe_to(end, start, elevation_m, length_m, bore_mm, minor_loss=0.0):
        network.add_junction(end, elevation=elevation_m)
        roughness = hazen_c or POLYETHYLENE_ROUGHNESS_M
        network.add_pipe(f"to{end}", start, end, length_m, bore_mm / 1000, roughness, minor_loss)
        return end

    network.add_reservoir("source", base_head=feed.head_m)
    inlet = "source"
    if feed.pump:
        inlet = "pump"
        network.add_junction(inlet)
        network.add_curve("curve", "HEAD", [(lph / LPH_PER_M3S, head) for lph, head in feed.pump.points])
        network.add_pump("topump", "source", inlet, "HEAD", "curve")
    if feed.pipe_bore_mm:
        inlet = pipe_to("inlet", inlet, 0, feed.pipe_length_m, feed.pipe_bore_mm)

    coefficient = emitter.rated_lph / LPH_PER_M3S / (emitter.rated_kpa * M_PER_KPA) ** emitter.exponent
    outlets, height_m, passed_m = [], 0.0, 0.0
    for number, line in enumerate(lines):
        if submain:
            distance_m = submain.distances_m[number]
            height_m = distance_m * submain.slope_percent / 100
            inlet = pipe_to(f"s{number}", inlet, height_m, distance_m - passed_m, submain.bore_mm)
            passed_m = distance_m
        node = inlet
        for at in range(1, line.emitters + 1):
            elevation_m = height_m + at * line.spacing_m * line.slope_percent / 100
            node = pipe_to(f"e{number}x{at}", node, elevation_m, line.spacing_m, line.bore_mm, line.insertion)
            network.get_node(node).emitter_coefficient = coefficient
            outlets.append(node)

    with warnings.catch_warnings(action="ignore"):
        simulator = wntr.sim.EpanetSimulator(network)
        nodes = simulator.run_sim(file_prefix=str(folder / "epanet"), convergence_error=True).node
    inlet_lph = -float(nodes["demand"]["source"].iloc[0]) * LPH_PER_M3S
    return inlet_lph, nodes["pressure"][outlets].iloc[0].to_numpy(float)
