from tests.plugin import uses_database


def test_the_postgresql_run_leaves_out_a_test_with_no_database(request):
    assert not uses_database(request.node)


def test_the_postgresql_run_takes_a_test_whose_fixture_needs_one(request, farm):
    assert uses_database(request.node)
