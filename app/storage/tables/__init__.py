"""Every table, a file per subject. Importing this package registers them all on `Table.metadata`."""

import pkgutil
from importlib import import_module

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
