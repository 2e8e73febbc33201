// What every finder returns.
#pragma once

#include <array>
#include <memory>
#include <string>

#include "cagecore/network/rings.hpp"

namespace cagecore {

// The number of a vertex among those of one cage.
using Local = std::uint16_t;

// The corner that follows another round a face.
inline std::size_t next_corner(std::size_t corner, std::size_t size) {
  return corner + 1 == size ? 0 : corner + 1;
}

// The faces of one cage, stored as each face's size followed by its vertices. All faces turn the
// same way; in finished Cages, anticlockwise as seen from outside.
class Faces {
 public:
  struct Iterator {
    const Local* at;
    Span<Local> operator*() const { return {at + 1, *at}; }
    void operator++() { at += 1 + *at; }
    bool operator!=(Iterator other) const { return at != other.at; }
  };

  explicit Faces(Span<Local> packed) : packed_(packed) {}
  Iterator begin() const { return {packed_.begin()}; }
  Iterator end() const { return {packed_.end()}; }

 private:
  Span<Local> packed_;
};

// Closed surfaces of rings, a row each, whole in space wherever the box cuts them.
struct Surfaces {
  Ragged<Node> vertices;
  Ragged<Local> packed_faces;
  // Only from the finders that can reach a cage twice: a higher rank beats any rival.
  Array<std::uint8_t> ranks;
  bool are_secs = false;  // whether it is known that each vertex has three faces

  std::size_t size() const { return vertices.size(); }
  Faces faces(std::size_t cage) const { return Faces(packed_faces[cage]); }
  auto columns() { return std::tie(vertices, packed_faces, ranks); }
};

enum class Kind : std::uint8_t { sec, non_sec, fsic };
// Arrays of names are not inline, since MinGW may then put two copies in unlike sections.
[[maybe_unused]] constexpr std::array kind_names{"sec", "non-sec", "fsic"};

struct CageType {
  std::array<Local, max_ring_size + 1> faces{};  // by size
  Local two_edge_vertices = 0;
  bool has_additive = false;

  // As in "4^1 5^10 6^2" or "[5^2 6^3]_5", after "a-" if an additive is in the wall.
  std::string name() const;
  bool operator==(const CageType& other) const {
    return std::tie(faces, two_edge_vertices, has_additive) ==
           std::tie(other.faces, other.two_edge_vertices, other.has_additive);
  }
  bool operator<(const CageType& other) const {
    return std::tie(faces, two_edge_vertices, has_additive) <
           std::tie(other.faces, other.two_edge_vertices, other.has_additive);
  }
};

// In ascending order of each cage's lowest water, by the caller's numbering.
struct Cages {
  std::shared_ptr<const Sites> sites;
  Surfaces surfaces;
  std::vector<CageType> types;
  Array<Index> type_of;  // an index into `types` for each cage
  Array<Kind> kinds;
  bool are_cups = false;     // which are open, and pass for cages only to be drawn
  double widest = INFINITY;  // no two vertices of a cage are further apart, in ångström

  std::size_t size() const { return type_of.size(); }
  std::vector<std::string> type_names() const;
  // The mean of a cage's vertices, as `sites` has them.
  Vec3 centre(std::size_t cage) const;
  // The place among a cage's vertices of its lowest water, by the caller's numbering.
  std::size_t first_vertex(std::size_t cage) const;
  // If all faces were in one list: where those of each cage start, and then their number.
  Array<Index> face_offsets(Run& run) const;
};

// Cages that are finished `for_counting` have their types and kinds, but no surfaces.
enum class Finish { whole, keeping_repeats, for_counting };

// Drops the repeats among a finder's candidates, and orders, turns and types the rest.
Cages finish_cages(Run& run, std::shared_ptr<const Sites> sites, const Surfaces& candidates,
                   Finish finish);

// The cages that `chosen` flags, in their order.
Cages select_cages(Run& run, const Cages& cages, Span<std::uint8_t> chosen);

}  // namespace cagecore
