"""PYTHONPATH loads this into every Python process of a check. It gives pytest ARC's plugin, and in a worktree
it corrects editable installs.

Naming the plugin in PYTEST_ADDOPTS would crash pytest wherever a script sets its own PYTHONPATH.
"""

import os
import sys

HERE = os.path.dirname(os.path.abspath(__file__))
PLUGIN = "arc_pytest_results"


class PluginFinder:
    """Is asked about every import, and so learns when pytest has been loaded."""

    added = False

    def find_spec(self, name, path=None, target=None):
        if name == PLUGIN:
            from importlib.util import spec_from_file_location

            return spec_from_file_location(name, os.path.join(HERE, name + ".py"))
        if not self.added and name.startswith("_pytest."):
            config = sys.modules.get("_pytest.config")
            if isinstance(getattr(config, "default_plugins", None), tuple):
                config.default_plugins += (PLUGIN,)
                self.added = True
        return None


def load_hidden_module():
    """This file hides the sitecustomize of the system or the project, which must still run."""
    sys.path[:] = [folder for folder in sys.path if os.path.abspath(folder) != HERE]
    own = sys.modules.pop("sitecustomize")
    try:
        import sitecustomize  # noqa: F401
    except ImportError as error:
        if getattr(error, "name", "sitecustomize") != "sitecustomize":
            raise
    finally:
        sys.modules.setdefault("sitecustomize", own)


# What cargo starts is a Rust test, and a runner under that is the test's own.
if os.environ.get("ARC_RESULTS") and "CARGO_PKG_NAME" not in os.environ and sys.version_info >= (3, 6):
    sys.meta_path.insert(0, PluginFinder())
if os.environ.get("ARC_WORKTREE") and os.environ.get("ARC_CHECKOUT") and sys.version_info >= (3, 6):
    import arc_repoint

    arc_repoint.repoint()
load_hidden_module()
