"""Cases on MATPOWER networks, with PYPOWER's flows as the independent answer."""

import numpy as np
import pytest
from pypower.case30 import case30
from pypower.makePTDF import makePTDF

import ucbench
from ucbench.evaluation.referee.network import loading
from ucbench.formats.case_json import case_to_json
from ucbench.problem.grid import grid_of

TAP, SHIFT, STATUS = 8, 9, 10


def written(network, folder, more=""):
    matrices = [
        f"mpc.{key} = [\n" + "".join(" ".join(map(repr, row)) + ";\n" for row in network[key].tolist()) + "];\n"
        for key in ("bus", "gen", "branch")
    ]
    (file := folder / "grid.m").write_text("function mpc = grid\nmpc.version = '2';\n" + "".join(matrices) + more)
    return file


@pytest.fixture
def units(tmp_path):
    ucbench.save_case(ucbench.generate(6, 4, 1), tmp_path / "units.json")
    return tmp_path / "units.json"


def pypower_flows(network, injection):
    bus, branch = network["bus"].copy(), network["branch"].copy()
    bus[:, 0] -= 1
    branch[:, :2] -= 1
    return (np.asarray(makePTDF(100, bus, branch, 0)) @ injection)[network["branch"][:, STATUS] > 0]


def test_flows_are_pypowers_with_taps_lines_out_of_service_and_outages(units, tmp_path):
    network = case30()
    network["branch"][[3, 10, 35], TAP] = 0.93, 1.08, 0.9
    network["branch"][[5, 20], STATUS] = 0
    problem = ucbench.convert(units, network=written(network, tmp_path), outages=True)
    schedule = solve_without_lines(units)
    injection = -np.outer(network["bus"][:, 2] / network["bus"][:, 2].sum(), problem.demand)
    np.add.at(injection, network["gen"][:, 0].astype(int) - 1, schedule.power)

    found, expected = loading(problem.network, schedule, np.inf), pypower_flows(network, injection)
    assert found.flow == pytest.approx(expected, abs=1e-8)
    assert grid_of(problem.network).flows(injection) == pytest.approx(expected, abs=1e-8)

    in_service, worst = np.flatnonzero(network["branch"][:, STATUS]), np.zeros(expected.shape)
    assert 30 < len(problem.network.contingencies) < len(in_service)
    for out in problem.network.contingencies:
        without = network | {"branch": network["branch"].copy()}
        without["branch"][in_service[out], STATUS] = 0
        worst = np.maximum(worst, np.abs(np.insert(pypower_flows(without, injection), out, 0, axis=0)))
    assert found.emergency_excess + problem.network.emergency_limit[:, None] == pytest.approx(worst, abs=1e-8)


def solve_without_lines(file):
    problem = ucbench.load_case(file)
    return ucbench.solve(problem, "priority-list").schedule


def test_phase_shifters_and_code_are_refused_by_name(units, tmp_path):
    network = case30()
    with pytest.raises(ucbench.InputError, match=r"changes mpc\.branch"):
        ucbench.convert(units, network=written(network, tmp_path, "mpc.branch(:, 4) = mpc.branch(:, 4) / 2;\n"))
    network["branch"][1, SHIFT] = 2
    with pytest.raises(ucbench.InputError, match="phase shifters, which ucbench lacks: 1-3"):
        ucbench.convert(units, network=written(network, tmp_path))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_files_encoding_does_not_matter(units, tmp_path, encoding):
    expected = ucbench.convert(units, network=(file := written(case30(), tmp_path, "% Réseau\n"))).digest
    file.write_text(file.read_text(), encoding)
    assert ucbench.convert(units, network=file).digest == expected


def test_units_that_cannot_be_placed_are_named(tmp_path):
    with pytest.raises(ucbench.InputError, match="has 6 generators, and the case has 10 units"):
        ucbench.convert("kazarlis10", network=written(case30(), tmp_path))


def test_the_command_adds_a_network_and_drops_it_again(cli, units, tmp_path):
    added = cli("convert", units, "--network", written(case30(), tmp_path), "--out", "on.json")
    assert "rateA" in added.stdout + added.stderr
    assert len(case_to_json(ucbench.load_case(tmp_path / "on.json"))["lines"]) == 41
    assert cli("convert", "on.json", "--ignore-network", "--out", "off.json").returncode == 0
    assert ucbench.load_case(tmp_path / "off.json").digest == ucbench.load_case(units).digest
