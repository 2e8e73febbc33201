# The measures of one frame.

cdef extern from "cagecore/measures/measure.hpp" namespace "cagecore" nogil:
    const Names value_kind_names

    cdef cppclass Text "std::string_view":
        const char* data()
        size_t size()

    cdef cppclass Strings:
        Text operator[](size_t)

    cdef cppclass RecordColumns:
        RecordColumns()
        Strings pointers
        Array[uint8_t] kinds
        Ragged[Index] columns
        Array[double] values
        void check() except +raise_error
        void extend_last(const RecordColumns&) except +raise_error

    cdef cppclass Record:
        RecordColumns as_columns() except +raise_error

    ctypedef void* Measure
    const Measure record_guests, record_shape, record_isomers, record_links, record_steinhardt
    const int max_degree

cdef extern from "cagecore/measures/nuclei.hpp" namespace "cagecore" nogil:
    const Measure record_clusters
    RecordColumns c_describe_nuclei "cagecore::describe_nuclei"(
        Run&, CCageTable&, size_t
    ) except +raise_error

cdef extern from "cagecore/measures/composition.hpp" namespace "cagecore" nogil:
    const Measure record_composition

cdef extern from "cagecore/measures/phases.hpp" namespace "cagecore" nogil:
    const Measure record_phases
    const Names body_shape_names

cdef extern from "cagecore/measures/grains/grains.hpp" namespace "cagecore" nogil:
    const Measure record_grains
    const Names crystal_names

cdef extern from "cagecore/measures/lifetimes/moves.hpp" namespace "cagecore" nogil:
    const Names move_names

cdef extern from "cagecore/measures/solid.hpp" namespace "cagecore" nogil:
    const Measure record_solid

cdef extern from "cagecore/measures/network_order.hpp" namespace "cagecore" nogil:
    const Measure record_network

cdef extern from "cagecore/measures/ice.hpp" namespace "cagecore" nogil:
    const Measure record_ice
    const Names ice_class_names

cdef extern from "cagecore/measures/within.hpp" namespace "cagecore" nogil:
    cdef struct Within:
        int axis
        double low, high

    void c_mark_within "cagecore::mark_within"(
        Run&, CCageTable&, const CFrame&, const Within&
    ) except +raise_error

cdef extern from "cagecore/measures/type_means.hpp" namespace "cagecore" nogil:
    cdef cppclass TypeMeans:
        vector[string] path, keys

    void record_table_means(Run&, CCageTable&, const TypeMeans&, Record&) except +raise_error

cdef extern from "cagecore/measures/profile.hpp" namespace "cagecore" nogil:
    const Measure record_order
    const Names chill_names

    cdef cppclass OrderParameters:
        void summarise(Run&, Record&) except +raise_error

    cdef cppclass McgLimits:
        McgLimits(const map[string, double]&) except +raise_error

    OrderParameters c_measure_order "cagecore::measure_order"(
        Run&, Neighbours&, const McgLimits&
    ) except +raise_error
    void record_profile(
        Run&, CCageTable&, Span[Index], const OrderParameters&, int, size_t, Record&
    ) except +raise_error

VALUE_KINDS = as_names(as_strings(value_kind_names))
CHILL_CLASSES = as_names(as_strings(chill_names))
ICE_CLASSES = as_names(as_strings(ice_class_names))
BODY_SHAPES = as_names(as_strings(body_shape_names))
CRYSTALS = as_names(as_strings(crystal_names))
MOVES = as_names(as_strings(move_names))
MAX_DEGREE = max_degree

cdef map[string, Measure] kernels
kernels[b"guests"] = record_guests
kernels[b"shape"] = record_shape
kernels[b"isomers"] = record_isomers
kernels[b"links"] = record_links
kernels[b"clusters"] = record_clusters
kernels[b"order"] = record_order
kernels[b"solid"] = record_solid
kernels[b"steinhardt"] = record_steinhardt
kernels[b"network"] = record_network
kernels[b"ice"] = record_ice
kernels[b"composition"] = record_composition
kernels[b"phases"] = record_phases
kernels[b"grains"] = record_grains


cdef dict record_arrays(Record& record):
    cdef RecordColumns columns = record.as_columns()
    return as_arrays(take_arrays(columns))


cdef RecordColumns records_in(arrays) except *:
    cdef RecordColumns records
    cdef Given given = given_for(take_arrays(records), arrays)
    with nogil:
        load_arrays(records, given.buffers)
        records.check()
    return move(records)


cdef TypeMeans means_in(tuple path, list keys) except *:
    cdef TypeMeans means
    means.path, means.keys = strings_in(path), strings_in(keys)
    return means


def type_means(CageTable cages not None, tuple path, list keys, int threads):
    """A record with the means of some columns under `path`, by type."""
    cdef TypeMeans means = means_in(path, keys)
    cdef Call call = Call(threads)
    cdef Record record
    with cages.lock, nogil:
        record_table_means(deref(call.run), deref(cages.table), means, record)
    return record_arrays(record)


def describe_nuclei(CageTable cages not None, size_t most, int threads):
    cdef Call call = Call(threads)
    cdef RecordColumns records
    with cages.located().lock, nogil:
        records = c_describe_nuclei(deref(call.run), deref(cages.table), most)
    return as_arrays(take_arrays(records))


def mark_within(CageTable cages not None, Frame frame not None, Within within, int threads):
    cdef Call call = Call(threads)
    with cages.lock, nogil:
        c_mark_within(deref(call.run), deref(cages.table), frame.frame, within)


def measure_order(Frame frame not None, dict options, int threads):
    """The frame's record, and the arrays for each water and guest."""
    cdef Call call = Call(threads)
    cdef OrderParameters order
    cdef Record record
    cdef unique_ptr[McgLimits] limits = unique_ptr[McgLimits](new McgLimits(options_in(options)))
    with frame.lock, nogil:
        order = c_measure_order(deref(call.run), deref(frame.neighbours), deref(limits))
        order.summarise(deref(call.run), record)
    return record_arrays(record), as_arrays(take_arrays(order))


def measure_profile(CageTable cages not None, chosen, order_arrays, int axis, size_t bins,
                    int threads):
    if not 0 <= axis < 3 or bins == 0:
        raise CagefindError("a profile needs an axis and some bins")
    cdef Span[Index] numbers = indices_in(chosen)
    cdef OrderParameters order
    cdef Given given = given_for(take_arrays(order), order_arrays)
    cdef Call call = Call(threads)
    cdef Record record
    with cages.located().lock, nogil:
        load_arrays(order, given.buffers)
        record_profile(deref(call.run), deref(cages.table), numbers, order, axis, bins, record)
    return record_arrays(record)
