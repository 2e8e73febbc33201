# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
# cython: autotestdict=False, binding=False, embedsignature=True, embedsignature.format=clinic
"""The compiled core. Arguments are checked by the Python package, and here only for safety."""

from cpython.buffer cimport PyBuffer_FillInfo
from cpython.ref cimport PyObject
from cython.operator cimport dereference as deref, preincrement
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libcpp cimport bool
from libcpp.list cimport list as cpp_list
from libcpp.map cimport map
from libcpp.memory cimport shared_ptr, unique_ptr
from libcpp.optional cimport optional
from libcpp.string cimport string
from libcpp.utility cimport move
from libcpp.vector cimport vector

import enum
from _thread import allocate_lock

import numpy

from cagefind._base.errors import CagefindError, DamagedError

include "arrays.pxi"
include "frame.pxi"
include "text.pxi"
include "atoms.pxi"
include "molecules.pxi"
include "network.pxi"
include "columns.pxi"
include "cages.pxi"
include "records.pxi"
include "measures.pxi"
include "lifetimes.pxi"
include "pipeline.pxi"
include "batches.pxi"
include "tables.pxi"
include "output.pxi"
include "grade.pxi"
