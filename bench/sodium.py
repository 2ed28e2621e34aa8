"""Runs libsodium's Argon2id on each core, and prints the milliseconds: sodium.py CORES TRIES_EACH KIB PASSES"""

import ctypes
import ctypes.util
import sys
import time
from concurrent.futures import ThreadPoolExecutor

ARGON2ID = 2

cores, tries, kib, passes = map(int, sys.argv[1:])
sodium = ctypes.CDLL(ctypes.util.find_library("sodium"))
sodium.sodium_init()  # it chooses the kernel for this processor


def derive(_: int) -> None:
    key = ctypes.create_string_buffer(32)
    number = ctypes.c_ulonglong
    failed = sodium.crypto_pwhash(key, number(32), b"p", number(1), bytes(16), number(passes), number(kib << 10), ARGON2ID)
    assert not failed


start = time.perf_counter()
with ThreadPoolExecutor(cores) as pool:  # ctypes lets go of the interpreter's lock
    list(pool.map(derive, range(cores * tries)))
print(1000 * (time.perf_counter() - start))
