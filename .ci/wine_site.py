"""Wine 8 hangs or crashes when the module `platform` asks for the version of Windows."""

import platform
import sys


def _no_answer(*arguments):
    raise OSError("Wine has no WMI")


platform._wmi_query = _no_answer
platform._syscmd_ver = lambda *arguments, **options: ("Microsoft", "Windows", "10.0")
sys.modules["_wmi"] = None
