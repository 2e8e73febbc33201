// The NumPy dtype of each type that crosses to Python. A struct's fields are listed here, and the
// compiler checks that they cover it exactly, so Python cannot misread one.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <type_traits>

#include "cagecore/measures/lifetimes/tracker.hpp"
#include "cagecore/measures/shape.hpp"
#include "cagecore/pipeline/packed_frame.hpp"

namespace cagecore::glue {

// NumPy's code for a number, an enum, a vector or three of them.
template <class T>
constexpr const char* code_of() {
  if constexpr (std::is_same_v<T, Vec3>) {
    static_assert(sizeof(T) == 3 * sizeof(double));
    return "(3,)f8";
  } else if constexpr (std::is_same_v<T, Basis>) {
    static_assert(sizeof(T) == 9 * sizeof(double));
    return "(3,3)f8";
  } else if constexpr (std::is_enum_v<T>) {
    return code_of<std::underlying_type_t<T>>();
  } else {
    static_assert(std::is_arithmetic_v<T>, "list the fields of this struct in dtypes.hpp");
    constexpr const char* codes[3][4] = {
        {"u1", "u2", "u4", "u8"}, {"i1", "i2", "i4", "i8"}, {"", "f2", "f4", "f8"}};
    constexpr int log_size = (sizeof(T) > 1) + (sizeof(T) > 2) + (sizeof(T) > 4);
    return codes[std::is_signed_v<T> + std::is_floating_point_v<T>][log_size];
  }
}

struct Member {
  const char *name, *code;
  std::size_t offset, size;
};

template <class T>
inline constexpr auto members = std::array<Member, 0>{};

#define MEMBER(T, name) \
  Member { #name, code_of<decltype(T::name)>(), offsetof(T, name), sizeof(T::name) }

template <>
inline constexpr auto members<Shape> =
    std::array{MEMBER(Shape, centre),        MEMBER(Shape, area),        MEMBER(Shape, volume),
               MEMBER(Shape, vertex_radius), MEMBER(Shape, face_radius), MEMBER(Shape, convexity),
               MEMBER(Shape, zeta_v)};
template <>
inline constexpr auto members<Life> =
    std::array{MEMBER(Life, cage),       MEMBER(Life, label),          MEMBER(Life, first),
               MEMBER(Life, last),       MEMBER(Life, ended),          MEMBER(Life, seen),
               MEMBER(Life, cut_at_end), MEMBER(Life, successor),      MEMBER(Life, lost_qwra),
               MEMBER(Life, identity),   MEMBER(Life, successor_cage), MEMBER(Life, move)};
template <>
inline constexpr auto members<Residence> = std::array{
    MEMBER(Residence, guest),  MEMBER(Residence, species),      MEMBER(Residence, cage),
    MEMBER(Residence, label),  MEMBER(Residence, first),        MEMBER(Residence, last),
    MEMBER(Residence, ended),  MEMBER(Residence, cut_at_start), MEMBER(Residence, cut_at_end),
    MEMBER(Residence, melted), MEMBER(Residence, hopped_to)};
template <>
inline constexpr auto members<Transition> =
    std::array{MEMBER(Transition, before), MEMBER(Transition, after), MEMBER(Transition, move)};
template <>
inline constexpr auto members<Hop> = std::array{
    MEMBER(Hop, guest),   MEMBER(Hop, species),    MEMBER(Hop, from_label), MEMBER(Hop, to_label),
    MEMBER(Hop, to_cage), MEMBER(Hop, last_caged), MEMBER(Hop, last),       MEMBER(Hop, frame),
    MEMBER(Hop, face),    MEMBER(Hop, vector)};
template <>
inline constexpr auto members<Departure> =
    std::array{MEMBER(Departure, label), MEMBER(Departure, last_caged), MEMBER(Departure, last)};
template <>
inline constexpr auto members<Stay> =
    std::array{MEMBER(Stay, guest), MEMBER(Stay, species),    MEMBER(Stay, cage),
               MEMBER(Stay, label), MEMBER(Stay, first),      MEMBER(Stay, last),
               MEMBER(Stay, ended), MEMBER(Stay, cut_at_end), MEMBER(Stay, hopped_to)};
template <>
inline constexpr auto members<FarVertex> = std::array{
    MEMBER(FarVertex, vertex), MEMBER(FarVertex, x), MEMBER(FarVertex, y), MEMBER(FarVertex, z)};
template <>
inline constexpr auto members<FrameLayout> =
    std::array{MEMBER(FrameLayout, place),       MEMBER(FrameLayout, n_waters),
               MEMBER(FrameLayout, n_hydrogens), MEMBER(FrameLayout, n_guests),
               MEMBER(FrameLayout, n_additives), MEMBER(FrameLayout, per_angstrom),
               MEMBER(FrameLayout, has_box),     MEMBER(FrameLayout, periodic),
               MEMBER(FrameLayout, box),         MEMBER(FrameLayout, origin)};

#undef MEMBER

// Whether the members follow one another with no gap, to the end of the struct.
template <class T>
constexpr bool members_cover() {
  std::size_t end = 0;
  for (const Member& member : members<T>) {
    if (member.offset != end) return false;
    end += member.size;
  }
  return end == sizeof(T);
}

// A code, or for a struct "name:code" for each member, parted by blanks.
template <class T>
std::string dtype_of() {
  if constexpr (members<T>.empty()) {
    return code_of<T>();
  } else {
    static_assert(members_cover<T>(), "this struct and its list of members differ");
    std::string text;
    for (const Member& member : members<T>)
      text += std::string(member.name) + ':' + member.code + ' ';
    return text;
  }
}

}  // namespace cagecore::glue
