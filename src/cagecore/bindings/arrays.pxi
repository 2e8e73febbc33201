# Arrays in and out, the box, and the threads of a call.

cdef extern from "<string_view>" namespace "std" nogil:
    cdef cppclass string_view:
        string_view()
        string_view(const char*, size_t)

cdef extern from "cagecore/base/array.hpp" namespace "cagecore" nogil:
    ctypedef uint32_t Index

    cdef cppclass Array[T]:
        Array()
        size_t size()

    cdef cppclass Span[T]:
        Span()
        Span(const T*, size_t)
        size_t size()
        const T& operator[](size_t)

    cdef cppclass Ragged[T]:
        Array[Index] offsets
        Array[T] values

cdef extern from "cagecore/bindings/glue.hpp" namespace "cagecore::glue" nogil:
    PyObject* error_type
    PyObject* cancelled
    void raise_error()
    bool interrupted()

    cdef cppclass Memory:
        void* data
        size_t bytes

    Memory hand_over[V](V&) except +raise_error
    shared_ptr[const T] share[T](T&) except +raise_error

cdef extern from "cagecore/geometry/box.hpp" namespace "cagecore" nogil:
    cdef struct Vec3:
        double x, y, z

    cdef cppclass CBox "cagecore::Box":
        CBox()
        CBox(const Vec3*, unsigned) except +raise_error

cdef extern from "cagecore/parallel/run.hpp" namespace "cagecore" nogil:
    bool c_has_openmp "cagecore::has_openmp"()

    cdef cppclass Run:
        Run(int, bool (*)() noexcept nogil)

cdef extern from "cagecore/base/simd.hpp" namespace "cagecore" nogil:
    cdef cppclass Simd:
        pass

    Simd c_simd_level "cagecore::simd_level"()

error_type = <PyObject*>CagefindError
cancelled_threads = set()
cancelled = <PyObject*>cancelled_threads


def has_openmp():
    return c_has_openmp()


def simd_level():
    return ("baseline", "avx2", "avx512")[<int>c_simd_level()]


cdef class Call:
    """The Run of one call, which Ctrl-C stops."""

    cdef unique_ptr[Run] run

    def __cinit__(self, int threads):
        self.run.reset(new Run(threads, interrupted))


cdef class Box:
    cdef CBox box

    def __cinit__(self, const double[:, ::1] rows=None, unsigned periodic=0):
        if rows is not None:
            if rows.shape[0] != 3 or rows.shape[1] != 3:
                raise CagefindError("a box has three vectors of three numbers")
            self.box = CBox(<const Vec3*>&rows[0, 0], periodic)


cdef class Owner:
    """Owns the memory behind a NumPy array."""

    cdef Memory memory

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.memory.data, self.memory.bytes, 0, flags)


cdef object as_array(Memory memory, dtype, int columns=0):
    cdef Owner owner = Owner()
    owner.memory = memory
    array = numpy.frombuffer(owner, dtype) if memory.bytes else numpy.empty(0, dtype)
    return array.reshape(-1, columns) if columns else array


cdef object as_points(Array[Vec3]& points):
    return as_array(hand_over(points), "f8", 3)


cdef object as_indices(Array[Index]& indices):
    return as_array(hand_over(indices), "u4")


cdef tuple as_rows(Ragged[Index]& rows):
    return as_indices(rows.offsets), as_indices(rows.values)


cdef object as_doubles(Array[double]& values):
    return as_array(hand_over(values), "f8")


cdef Span[Vec3] points_in(const double[:, ::1] points) except *:
    if points is None or points.shape[0] == 0:
        return Span[Vec3]()
    if points.shape[1] != 3:
        raise CagefindError("points have three coordinates")
    return Span[Vec3](<const Vec3*>&points[0, 0], points.shape[0])


cdef Span[Vec3] hydrogens_in(hydrogens, size_t n_waters) except *:
    cdef Span[Vec3] points = points_in(None if hydrogens is None else hydrogens.reshape(-1, 3))
    if points.size() != 0 and points.size() != 2 * n_waters:
        raise CagefindError("each water needs two hydrogens")
    # Reshaping an array that is not contiguous would leave this pointing at a copy.
    assert hydrogens is None or hydrogens.flags.c_contiguous
    return points


cdef Span[Index] indices_in(const uint32_t[::1] indices) noexcept:
    if indices is None or indices.shape[0] == 0:
        return Span[Index]()
    return Span[Index](&indices[0], indices.shape[0])


cdef Span[uint8_t] bytes_in(bytes values) noexcept:
    return Span[uint8_t](<const uint8_t*>values, len(values))


cdef string_view text_in(const uint8_t[::1] text) noexcept:
    if text is None or text.shape[0] == 0:
        return string_view()
    return string_view(<const char*>&text[0], text.shape[0])
