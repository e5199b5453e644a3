import shutil
import tempfile
from pathlib import Path

import pytest

from debian_root import Root
from harness import CHECKOUT, run


@pytest.fixture(scope="session")
def roots():
    """A folder for whole systems. It is not in /tmp, which is shared with them and may be small."""
    folder = Path(tempfile.mkdtemp(prefix="panelbridge-test-", dir="/var/tmp"))
    yield folder
    run("rm", "-rf", "--one-file-system", folder)


@pytest.fixture(scope="session")
def built_clone(roots, tmp_path_factory):
    """A clean Debian where the last commit was cloned to /src and packaged, as docs/install.md says."""
    origin = tmp_path_factory.mktemp("origin") / "panelbridge.git"
    run("git", "clone", "--quiet", "--bare", "--no-local", CHECKOUT, origin)
    root = Root(roots / "clone")
    root.install("git")
    root.run("git", "clone", origin.as_uri(), "/src")
    root.run("/src/deploy/build-deb.sh")
    return root


@pytest.fixture(scope="session")
def package(built_clone, tmp_path_factory):
    [built] = built_clone.path("/src/build-release").glob("*.deb")
    return shutil.copy(built, tmp_path_factory.mktemp("package"))


@pytest.fixture
def panel(simulate):
    return simulate("satel")
