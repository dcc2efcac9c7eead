"""Judges two results of a race through ctypes. Usage: check.py [libdxatom.so]"""

import ctypes
import sys

CASE = b'''
shader = """
cs_5_0
dcl_uav_raw u0
dcl_input vThreadID.x
dcl_thread_group 3, 1, 1
imm_atomic_exch null, u0, l(0), vThreadID.x
ret
"""
[u0]
data = [9]
'''
LEGAL, ILLEGAL = 0, 1


class Message(ctypes.Structure):
    _fields_ = [
        ("text", ctypes.c_char * 1024),
        ("rule", ctypes.c_char * 32),
        ("disputed", ctypes.c_char * 32),
    ]


class Buffer(ctypes.Structure):
    _fields_ = [
        ("slot", ctypes.c_char_p),
        ("words", ctypes.POINTER(ctypes.c_uint32)),
        ("count", ctypes.c_size_t),
        ("counter", ctypes.POINTER(ctypes.c_uint32)),
        ("size", ctypes.c_uint32 * 3),
    ]


def check(library: ctypes.CDLL, oracle: ctypes.c_void_p, words: list[int]) -> int:
    seen = Buffer(b"u0", (ctypes.c_uint32 * len(words))(*words), len(words))
    message = Message()
    status: int = library.dxatom_check(
        oracle, ctypes.byref(seen), ctypes.c_size_t(1), ctypes.byref(message)
    )
    print(words, "is legal" if status == LEGAL else message.text.decode())
    return status


def main() -> None:
    library = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libdxatom.so.1")
    oracle = ctypes.c_void_p()
    message = Message()
    size = ctypes.c_size_t(len(CASE))
    if library.dxatom_read_case(
        CASE, size, None, ctypes.byref(oracle), ctypes.byref(message)
    ):
        sys.exit(message.text.decode())
    verdicts = [check(library, oracle, [1]), check(library, oracle, [9])]
    library.dxatom_free(oracle)
    sys.exit(verdicts != [LEGAL, ILLEGAL])


if __name__ == "__main__":
    main()
