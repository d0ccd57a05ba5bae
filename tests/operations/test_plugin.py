import pytest

from tests.plugin import depends_on_engine


def test_the_postgresql_run_leaves_out_a_test_with_no_database(request):
    assert not depends_on_engine(request.node)


def test_the_postgresql_run_takes_a_test_whose_fixture_needs_one(request, farm):
    assert depends_on_engine(request.node)


@pytest.mark.parametrize(
    ("marks", "taken"), [(["any_engine"], False), (["browser"], False), (["browser", "services"], True)]
)
def test_the_postgresql_run_goes_by_marks(request, farm, marks, taken):
    for mark in marks:
        request.node.add_marker(mark)
    assert depends_on_engine(request.node) is taken
