"""Finding something for VTK to draw with, where there is no screen."""

import ctypes
import os
import sys
from contextlib import suppress


def can_render() -> bool:
    """Chooses OSMesa or EGL. Asked first, because VTK crashes the process if it has nothing to draw with."""
    if sys.platform != "linux":
        return True
    windows = {"vtkOSOpenGLRenderWindow": _has_osmesa, "vtkEGLRenderWindow": _has_egl}
    chosen = os.environ.get("VTK_DEFAULT_OPENGL_WINDOW")
    for window, works in windows.items():
        if chosen in (None, window) and works():
            os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = window
            return True
    return bool(chosen) and chosen not in windows


def _has_osmesa() -> bool:
    for name in ("libOSMesa.so.8", "libOSMesa.so.6", "libOSMesa.so"):
        with suppress(OSError):
            return bool(ctypes.CDLL(name))
    return False


def _has_egl() -> bool:
    """Whether EGL's first device starts. The library alone may have no driver behind it."""
    pointer, number, platform_device = ctypes.c_void_p, ctypes.c_int, 0x313F
    try:
        egl = ctypes.CDLL("libEGL.so.1")
    except OSError:
        return False
    egl.eglGetProcAddress.restype = pointer
    query, display = map(egl.eglGetProcAddress, (b"eglQueryDevicesEXT", b"eglGetPlatformDisplayEXT"))
    if not (query and display):
        return False
    device, count = pointer(), number()
    ctypes.CFUNCTYPE(number, number, pointer, pointer)(query)(1, ctypes.byref(device), ctypes.byref(count))
    opened = count.value and ctypes.CFUNCTYPE(pointer, number, pointer, pointer)(display)(
        platform_device, device, None
    )
    return bool(opened and egl.eglInitialize(pointer(opened), None, None))
