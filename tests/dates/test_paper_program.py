import highspy
import pytest

from dsua_opt import InputError, PaperProgram, Policy


@pytest.mark.parametrize("name", ["toy.lp", "toy.mps"])
def test_an_exported_program_gives_the_same_optimum(toy, tmp_path, name):
    program = PaperProgram(toy, Policy(2, 1))
    program.write(tmp_path / name)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / name))
    solver.run()
    assert round(solver.getObjectiveValue()) == program.solve().plan.units == 6


def test_the_papers_program_for_pairs_and_with_too_few_units():
    from dsua_opt import Demand

    demand = Demand([[1, 0, 0], [0, 0, 1]])
    assert PaperProgram(demand, Policy(1, 1), objective="pairs").solve().bound == 2
    assert PaperProgram(demand, Policy(1, 2), units=1).solve() == (None, float("inf"), True)
    with pytest.raises(InputError, match="holds only"):
        PaperProgram(demand, Policy(2, 1, handover=1))
