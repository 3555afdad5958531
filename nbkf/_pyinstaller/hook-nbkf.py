"""nbkf compiles its kernels from their source files, and imports each method by its name."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

hiddenimports = collect_submodules("nbkf.kernels")
datas = collect_data_files("nbkf", excludes=["**/__pycache__"])
module_collection_mode = "py"
