# Work on the columns of a file's atoms.

cdef extern from "cagecore/parallel/sort.hpp" namespace "cagecore" nogil:
    const Index no_index

    cdef cppclass Order:
        Array[Index] items
        Index repeated

    Order c_order_by "cagecore::order_by"(Run&, Span[int64_t]) except +raise_error

cdef extern from "cagecore/atoms/labels.hpp" namespace "cagecore" nogil:
    Array[size_t] c_count_labels "cagecore::count_labels"(
        Run&, Span[Index], size_t
    ) except +raise_error
    Array[Index] c_select_atoms "cagecore::select_atoms"(
        Run&, Span[Index], Span[uint8_t]
    ) except +raise_error

cdef extern from "cagecore/atoms/gather.hpp" namespace "cagecore" nogil:
    bool c_all_within "cagecore::all_within"(Run&, Span[double], double) except +raise_error
    void c_transform_points "cagecore::transform_points"(
        Run&, Vec3*, size_t, const Vec3*, Vec3
    ) except +raise_error


def order_by(const int64_t[::1] keys not None, int threads):
    if keys.shape[0] == 0:
        return None, None
    cdef Span[int64_t] span = Span[int64_t](&keys[0], keys.shape[0])
    cdef Call call = Call(threads)
    cdef Order order
    with nogil:
        order = c_order_by(deref(call.run), span)
    return (as_indices(order.items) if order.items.size() else None,
            None if order.repeated == no_index else keys[order.repeated])


def count_labels(label_of, size_t n_labels, int threads):
    cdef Span[Index] labels = indices_in(label_of)
    cdef Call call = Call(threads)
    cdef Array[size_t] counts
    with nogil:
        counts = c_count_labels(deref(call.run), labels, n_labels)
    return [counts[i] for i in range(counts.size())]


def select_atoms(label_of, bytes wanted not None, int threads):
    cdef Span[Index] labels = indices_in(label_of)
    cdef Span[uint8_t] flags = bytes_in(wanted)
    cdef Call call = Call(threads)
    cdef Array[Index] atoms
    with nogil:
        atoms = c_select_atoms(deref(call.run), labels, flags)
    return as_indices(atoms)


def all_within(numbers, double limit, int threads):
    cdef Span[double] span = doubles_in(numbers)
    cdef Call call = Call(threads)
    cdef bool within
    with nogil:
        within = c_all_within(deref(call.run), span, limit)
    return within


def transform_points(double[:, ::1] points not None, axes_and_origin, int threads):
    cdef Span[Vec3] rows = points_in(axes_and_origin)
    if rows.size() != 4:
        raise CagefindError("a transform has three axes and an origin")
    cdef size_t count = points_in(points).size()
    if count == 0:
        return
    cdef Call call = Call(threads)
    with nogil:
        c_transform_points(deref(call.run), <Vec3*>&points[0, 0], count, &rows[0], rows[3])
