import pytest

from tests.tether.rigs import Client, CRig, PythonRig, make, running


@pytest.fixture(scope="session")
def host_build(tmp_path_factory):
    """The C core, built so that a bad access or undefined behaviour ends it."""
    folder = tmp_path_factory.mktemp("host")
    checks = "CFLAGS=-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all"
    built = make(folder, "host", checks)
    assert built.returncode == 0, built.stderr
    return folder / "fsc-host"


@pytest.fixture
def c_rig(host_build, tmp_path):
    with running(host_build, tmp_path / "trace") as (process, port):
        yield CRig(process, port, tmp_path / "trace")
        assert process.poll() is None, process.stderr.read()


@pytest.fixture
def python_rig():
    rig = PythonRig()
    with rig.panel:
        yield rig


@pytest.fixture(params=["python_rig", "c_rig"])
def rig(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def client(rig):
    client = Client(rig.port)
    with client.serial:
        yield client
