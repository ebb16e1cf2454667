import pytest

from atmo.runtime.executor import InProcessExecutor
from atmo.runtime.session import open_executor

TOKEN = "token-of-the-test-cluster"


@pytest.fixture(scope="package")
def on_ray():
    """One Ray of two workers for all tests here. Other processes can join it with `TOKEN`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAY_AUTH_TOKEN", TOKEN)
        with open_executor(2) as executor:
            yield executor


@pytest.fixture(params=["in process", "on Ray"])
def executor(request):
    return InProcessExecutor() if request.param == "in process" else request.getfixturevalue("on_ray")
