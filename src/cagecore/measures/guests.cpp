#include "cagecore/measures/guests.hpp"

#include "cagecore/cages/polyhedron.hpp"
#include "cagecore/geometry/cell_list.hpp"

namespace cagecore {
namespace {

constexpr double adsorption_height = 3, adsorption_reach = 3;

void end_sorted_row(Ragged<Index>& rows) {
  const auto first = rows.values.begin() + rows.offsets.back();
  std::sort(first, rows.values.end());
  rows.values.erase(std::unique(first, rows.values.end()), rows.values.end());
  rows.end_row();
}

// Cages come in all sizes, so each searches the finest of a few cell lists that covers it.
class Nearby {
 public:
  Nearby(Run& run, Span<Vec3> points, const Box& box, double usual, double largest) {
    for (double reach = usual; reaches_.empty() || reaches_.back() < largest; reach *= 2) {
      reaches_.push_back(std::min(reach, largest));
      lists_.emplace_back(run, points, box, reaches_.back());
    }
  }

  // Calls visit(point, vector from `centre` to an image of it) for all within `radius`.
  template <class Visit>
  void for_each(Vec3 centre, double radius, Visit visit) const {
    const CellList& cells =
        lists_[std::lower_bound(reaches_.begin(), reaches_.end() - 1, radius) - reaches_.begin()];
    cells.for_each_near(cells.sites().box.wrap(centre), [&](Node node, Vec3 vector) {
      if (norm2(vector) <= radius * radius) visit(cells.sites().order[node.water], vector);
    });
  }

 private:
  std::vector<double> reaches_;
  std::vector<CellList> lists_;
};

class OccupantSearch {
 public:
  OccupantSearch(const Cages& cages, const Nearby& guests, const Nearby& waters)
      : cages_(cages), guests_(guests), waters_(waters) {}

  void operator()(Index cage, Occupants& out) {
    const Sites& sites = *cages_.sites;
    body_.load(sites, cages_.surfaces, cage);
    const double radius = body_.radius();
    place_adsorption_sites();
    const double furthest = radius + adsorption_height + adsorption_reach;
    guests_.for_each(body_.centre(), furthest, [&](Index guest, Vec3 vector) {
      if (norm2(vector) < radius * radius && body_.contains(vector)) {
        return out.guests.values.push_back(guest);
      }
      bool adsorbed = false;
      for (const Vec3 site : sites_)
        adsorbed |= norm2(vector - site) <= adsorption_reach * adsorption_reach;
      if (adsorbed) out.adsorbed.values.push_back(guest);
    });
    waters_.for_each(body_.centre(), radius, [&](Index water, Vec3 vector) {
      bool in_wall = false;
      for (const Node vertex : cages_.surfaces.vertices[cage]) in_wall |= vertex.water == water;
      if (!in_wall && sites.order[water] < sites.first_additive && body_.contains(vector)) {
        out.waters.values.push_back(sites.order[water]);
      }
    });
    for (Ragged<Index>* rows : {&out.guests, &out.waters, &out.adsorbed}) end_sorted_row(*rows);
  }

 private:
  void place_adsorption_sites() {
    sites_.clear();
    for (const Span<Local> face : body_.faces()) {
      Vec3 normal{0, 0, 0};
      Local from = face.back();
      for (const Local to : face)
        normal += cross(body_.points()[std::exchange(from, to)], body_.points()[to]);
      sites_.push_back(body_.face_centre(face) + unit(normal) * adsorption_height);
    }
  }

  const Cages& cages_;
  const Nearby &guests_, &waters_;
  Polyhedron body_;
  std::vector<Vec3> sites_;
};

}  // namespace

Occupants find_occupants(Run& run, const Cages& cages, Span<Vec3> guests) {
  const Sites& sites = *cages.sites;
  sites.need_positions();
  Occupants occupants;
  if (cages.size() == 0) return occupants;
  const Blocks parts = even_blocks(cages.size(), 256);
  std::vector<double> radii(parts.size() - 1);
  run.for_each(radii.size(), [&](std::size_t part, int) {
    Polyhedron body;
    double most = 1;
    for (Index cage = parts[part]; cage < parts[part + 1]; ++cage) {
      body.load(sites, cages.surfaces, cage);
      most = std::max(most, body.radius());
    }
    radii[part] = most;
  });
  const double largest = *std::max_element(radii.begin(), radii.end());
  constexpr double usual = 6, beyond = adsorption_height + adsorption_reach;
  const Nearby near_guests(run, guests, sites.box, usual + beyond, largest + beyond);
  const Nearby near_waters(run, sites.positions, sites.box, usual, largest);
  collect(run, parts, occupants, [&] { return OccupantSearch(cages, near_guests, near_waters); });
  return occupants;
}

Array<Index> count_near(Run& run, Span<Vec3> centres, Span<Vec3> points, const Box& box,
                        double radius) {
  Array<Index> counts(centres.size(), 0);
  if (centres.empty()) return counts;
  const CellList cells(run, points, box, radius);
  run.loop(centres.size(), [&](std::size_t i) {
    cells.for_each_near(box.wrap(centres[i]), [&](Node, Vec3) { ++counts[i]; });
  });
  return counts;
}

}  // namespace cagecore
