import pytest

pytest.register_assert_rewrite("tests.service.support", "tests.service.jobs")

from tests.service.support import serving  # noqa: E402


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("data")) as client:
        yield client
