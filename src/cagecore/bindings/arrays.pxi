# Arrays in and out, errors, and the threads of a call.

cdef extern from "<string_view>" namespace "std" nogil:
    cdef cppclass string_view:
        string_view()
        string_view(const char*, size_t)

cdef extern from "cagecore/bindings/glue.hpp" namespace "cagecore::glue" nogil:
    void raise_error()

cdef extern from "cagecore/base/array.hpp" namespace "cagecore" nogil:
    ctypedef uint32_t Index

    cdef cppclass Array[T]:
        Array()
        size_t size()
        T* data()
        T& operator[](size_t)
        void push_back(T) except +raise_error
        void assign(const T*, const T*) except +raise_error

    cdef cppclass Span[T]:
        Span()
        Span(const T*, size_t)
        size_t size()
        const T& operator[](size_t)
        const T* begin()
        const T* end()

    cdef cppclass Ragged[T]:
        Array[Index] offsets
        Array[T] values

cdef extern from "cagecore/bindings/glue.hpp" namespace "cagecore::glue" nogil:
    PyObject* error_type
    PyObject* damage_type
    PyObject* cancelled
    bool interrupted()

    # A std::array of C strings, of any length.
    cdef cppclass Names:
        pass

    vector[string] as_strings(const Names&)

cdef extern from "cagecore/bindings/buffers.hpp" namespace "cagecore::glue" nogil:
    cdef cppclass Buffer:
        string name, dtype
        const void* data
        size_t bytes, width

    Buffer hand_over[V](V&) except +raise_error
    Buffer view_of[V, Owner](const V&, const Owner&) except +raise_error
    shared_ptr[T] share[T](T&) except +raise_error
    vector[Buffer] take_arrays[T](T&) except +raise_error
    vector[Buffer] copy_arrays[T](const T&) except +raise_error
    void load_arrays[T](T&, const vector[Buffer]&) except +raise_error

cdef extern from "cagecore/geometry/vec3.hpp" namespace "cagecore" nogil:
    cdef struct Vec3:
        double x, y, z

cdef extern from "cagecore/parallel/run.hpp" namespace "cagecore" nogil:
    bool c_has_openmp "cagecore::has_openmp"()

    cdef cppclass Run:
        Run(int, bool (*)() noexcept nogil)

cdef extern from "cagecore/base/simd.hpp" namespace "cagecore" nogil:
    cdef cppclass Simd:
        pass

    Simd c_simd_level "cagecore::simd_level"()

error_type = <PyObject*>CagefindError
damage_type = <PyObject*>DamagedError
cancelled_threads = set()
cancelled = <PyObject*>cancelled_threads


def has_openmp():
    return c_has_openmp()


def simd_level():
    return ("baseline", "avx2")[<int>c_simd_level()]


cdef class Call:
    """The Run of one call, which Ctrl-C stops."""

    cdef unique_ptr[Run] run

    def __cinit__(self, int threads):
        self.run.reset(new Run(threads, interrupted))


cdef class Owner:
    """Owns the memory behind a NumPy array."""

    cdef Buffer buffer

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, <void*>self.buffer.data, self.buffer.bytes, 0, flags)


cdef dict dtypes = {}


cdef object as_dtype(bytes text):
    """From the text that dtype_of gives."""
    if text not in dtypes:
        members = [tuple(word.split(":")) for word in text.decode().split()]
        dtypes[text] = numpy.dtype(members if b":" in text else text.decode())
    return dtypes[text]


cdef object as_array(const Buffer& buffer):
    dtype = as_dtype(buffer.dtype)
    if buffer.bytes == 0:
        return numpy.empty(0, dtype)
    cdef Owner owner = Owner()
    owner.buffer = buffer
    return numpy.frombuffer(owner, dtype)


cdef dict as_arrays(const vector[Buffer]& buffers):
    cdef size_t i
    return {buffers[i].name.decode(): as_array(buffers[i]) for i in range(buffers.size())}


cdef object as_points(Array[Vec3]& points):
    return as_array(hand_over(points))


cdef object as_indices(Array[Index]& indices):
    return as_array(hand_over(indices))


cdef tuple as_rows(Ragged[Index]& rows):
    return as_indices(rows.offsets), as_indices(rows.values)


cdef tuple as_names(const vector[string]& names):
    return tuple([names[i].decode() for i in range(names.size())])


cdef class Given:
    """Arrays from outside, in the dtypes of the struct that they will be loaded into."""

    cdef vector[Buffer] buffers
    cdef list converted  # keeps the buffers' memory alive


cdef Given given_for(vector[Buffer] wanted, arrays):
    """`wanted` are the arrays of an empty struct. The given ones may have narrower numbers."""
    cdef Given given = Given()
    cdef const uint8_t[::1] memory
    cdef size_t i
    given.converted = []
    for i in range(wanted.size()):
        name, dtype = wanted[i].name.decode(), as_dtype(wanted[i].dtype).base
        if name not in arrays:
            raise DamagedError(f"it has no {name}")
        array = arrays[name]
        is_text = dtype.kind == "S"
        fits = array.dtype.kind == "S" if is_text else numpy.can_cast(array.dtype, dtype)
        if not fits or array.dtype.names != dtype.names:
            raise DamagedError(f"its {name} have the type {array.dtype}")
        if is_text:
            dtype = numpy.dtype(f"S{max(array.itemsize, 1)}")
            wanted[i].width = dtype.itemsize
        given.converted.append(numpy.ascontiguousarray(array, dtype).ravel().view("u1"))
        memory = given.converted[len(given.converted) - 1]
        wanted[i].bytes = memory.shape[0]
        wanted[i].data = &memory[0] if memory.shape[0] else NULL
    given.buffers = move(wanted)
    return given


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


cdef Span[double] doubles_in(const double[::1] numbers) noexcept:
    if numbers is None or numbers.shape[0] == 0:
        return Span[double]()
    return Span[double](&numbers[0], numbers.shape[0])


cdef Span[int64_t] wholes_in(const int64_t[::1] numbers) noexcept:
    if numbers is None or numbers.shape[0] == 0:
        return Span[int64_t]()
    return Span[int64_t](&numbers[0], numbers.shape[0])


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
