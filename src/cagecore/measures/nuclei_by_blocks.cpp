#include "cagecore/measures/nuclei_by_blocks.hpp"

#include "cagecore/base/digests.hpp"
#include "cagecore/blocks/pieces.hpp"
#include "cagecore/measures/clusters.hpp"
#include "cagecore/measures/nucleus.hpp"

namespace cagecore {
namespace {

// A molecule of a piece. Two pieces can have it, so these wait on disk until the cluster is whole.
struct Member {
  enum Role : std::int64_t { water, guest, adsorbed };

  Role role;
  std::int64_t number;
  Vec3 position;  // of a water
};

// Of a piece, or of several that are joined.
struct PieceSums {
  // One piece's members, and the move to the positions of the whole.
  struct Stored {
    std::uint64_t offset;
    std::size_t count;
    Vec3 move;
  };

  CageSums cages;
  std::vector<Stored> members;
  // Its first cage in a search of the whole frame, by that cage's lowest water and sum of waters.
  std::pair<std::int64_t, std::int64_t> first{INT64_MAX, 0};
  bool wraps = false;

  void absorb(PieceSums&& other, Vec3 move) {
    cages.add(other.cages);
    for (const Stored& some : other.members) {
      members.push_back({some.offset, some.count, some.move + move});
    }
    first = std::min(first, other.first);
    wraps |= other.wraps;
  }
};

// A cage as all blocks know it, from the numbers of its waters in the whole frame.
struct CageName {
  std::uint64_t key = 0;
  std::pair<std::int64_t, std::int64_t> rank{INT64_MAX, 0};

  CageName(const Cages& cages, Index cage, Span<std::int64_t> water_numbers) {
    for (const Node vertex : cages.surfaces.vertices[cage]) {
      const std::int64_t number = water_numbers[cages.sites->order[vertex.water]];
      key += mix_bits(number + 1);
      rank = {std::min(rank.first, number), rank.second + number};
    }
  }
};

class JoinedNuclei : public Carried {
 public:
  JoinedNuclei(Scratch& scratch, const Frame& outline)
      : scratch_(scratch),
        outline_(outline),
        joiner_([this](PieceSums& cluster) { add_cluster(cluster); }) {}

  void add_block(Run& run, const MeasureInput& input) {
    const Block& block = *input.block;
    const Cages& cages = input.table.cages;
    const Links& links = input.table.links(run);
    const Clusters found = find_clusters(run, cages, links, input.owned->cages);
    std::vector<LinkCounts> link_counts(found.size());
    std::vector<Array<Index>> leaving(found.size());  // the own ends of links to other blocks
    for (Index end = 0; end < links.pairs.size(); ++end) {
      const Index piece = found.cluster_of[links.pairs[end]];
      if (piece == no_index) continue;
      link_counts[piece][std::size_t(links.structures[end / 2])] += 0.5;
      if (!input.owns_cage(links.pairs[end ^ 1])) leaving[piece].push_back(end);
    }

    ClusterMembers members(run, input.table, found);
    auto name_of = [&](Index cage) { return CageName(cages, cage, block.water_numbers); };
    for (Index number = 0; number < found.size(); ++number) {
      PieceSums sums;
      sums.cages.add(run, input.table, found.cages[number]);
      sums.cages.links = link_counts[number];
      sums.wraps = found.wraps[number];
      for (const Index cage : found.cages[number]) {
        sums.first = std::min(sums.first, name_of(cage).rank);
      }
      if (!leaving[number].empty() || may_be_largest(sums.cages)) {
        members.list(number);
        sums.members.push_back(store(members, place_waters(cages, found, number), block));
      }
      const auto piece = joiner_.start(std::move(sums));
      for (const Index end : leaving[number]) {
        const Index own = links.pairs[end], other = links.pairs[end ^ 1];
        const Vec3 move = found.moves[own], step = links.step_from(end, cages.sites->box);
        joiner_.link(piece, {name_of(own).key, cages.centre(own) + move},
                     {name_of(other).key, cages.centre(other) + move + step});
      }
      joiner_.release(piece);
    }
  }

  void finish(Record& record) override {
    joiner_.finish();
    Record& out = record.object("clusters");
    out.add_count("count", n_clusters_);
    out.add_count("largest", largest_);
    out.add_count("nuclei", n_nuclei_);
    if (n_nuclei_ == 0) return out.set_real("nucleus", NAN);
    if (!nucleus_.wraps) measure_extent();
    record_nucleus(nucleus_.cages, molecules_, out.object("nucleus"));
  }

 private:
  bool may_be_largest(const CageSums& sums) const {
    return sums.make_nucleus() && sums.cages() >= nucleus_.cages.cages();
  }

  PieceSums::Stored store(const ClusterMembers& members, Span<PlacedWater> waters,
                          const Block& block) {
    rows_.clear();
    for (const auto [number, position] : waters) {
      rows_.push_back({Member::water, block.water_numbers[number], position});
    }
    for (const Index guest : members.guests) {
      rows_.push_back({Member::guest, block.guest_numbers[guest], {}});
    }
    for (const Index guest : members.adsorbed) {
      rows_.push_back({Member::adsorbed, block.guest_numbers[guest], {}});
    }
    return {scratch_.append(rows_.data(), rows_.size() * sizeof(Member)), rows_.size(), {0, 0, 0}};
  }

  void add_cluster(PieceSums& cluster) {
    ++n_clusters_;
    largest_ = std::max(largest_, cluster.cages.cages());
    n_nuclei_ += cluster.cages.make_nucleus();
    if (!may_be_largest(cluster.cages)) return;
    const MoleculeCounts molecules = count_molecules(cluster);
    // Of two that are as large, the one whose first cage comes first.
    if (std::tuple(cluster.cages.cages(), molecules.waters, nucleus_.first) >
        std::tuple(nucleus_.cages.cages(), molecules_.waters, cluster.first)) {
      nucleus_ = std::move(cluster);
      molecules_ = molecules;
    }
  }

  MoleculeCounts count_molecules(const PieceSums& cluster) {
    MoleculeCounts found;
    flip_each(cluster, true, [&](const Member& member) {
      ++(member.role == Member::water   ? found.waters
         : member.role == Member::guest ? found.guests
                                        : found.adsorbed);
    });
    flip_each(cluster, false, [](const Member&) {});
    return found;
  }

  // Only a cluster that does not reach round the box has its waters in memory.
  void measure_extent() {
    Array<PlacedWater> waters;
    for (const PieceSums::Stored& some : nucleus_.members) {
      rows_.resize(some.count);
      scratch_.read(some.offset, rows_.data(), some.count * sizeof(Member));
      for (const auto& [role, number, position] : rows_) {
        if (role == Member::water) waters.push_back({number, position + some.move});
      }
    }
    drop_repeated_images(waters);
    molecules_.measure_extent(outline_, [&](auto visit) {
      for (const PlacedWater& water : waters) visit(water.position);
    });
  }

  // Sets the mark of each member to `mark`, and visits those whose mark that changes.
  template <class Visit>
  void flip_each(const PieceSums& cluster, bool mark, Visit visit) {
    for (const PieceSums::Stored& some : cluster.members) {
      rows_.resize(some.count);
      scratch_.read(some.offset, rows_.data(), some.count * sizeof(Member));
      for (const auto& [role, number, position] : rows_) {
        std::vector<bool>& marks = marks_[role != Member::water];
        if (std::size_t(number) >= marks.size()) marks.resize(number + 1);
        if (marks[number] == mark) continue;
        marks[number] = mark;
        visit(Member{role, number, position + some.move});
      }
    }
  }

  Scratch& scratch_;
  const Frame& outline_;
  PieceJoiner<PieceSums> joiner_;
  std::vector<Member> rows_;
  std::array<std::vector<bool>, 2> marks_;  // a bit for each water of the frame, and each guest
  double n_clusters_ = 0, largest_ = 0, n_nuclei_ = 0;
  PieceSums nucleus_;  // the largest so far
  MoleculeCounts molecules_;
};

}  // namespace

void add_block_to_nuclei(Run& run, const MeasureInput& input) {
  LargeFrame& whole = input.block->whole;
  whole.carry<JoinedNuclei>(whole.scratch, whole.outline).add_block(run, input);
}

}  // namespace cagecore
