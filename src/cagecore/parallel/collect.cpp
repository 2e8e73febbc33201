#include "cagecore/parallel/collect.hpp"

namespace cagecore {

Blocks even_blocks(std::size_t count, std::size_t length) {
  Blocks bounds((count + length - 1) / length + 1);
  for (std::size_t i = 0; i < bounds.size(); ++i) bounds[i] = to_index(std::min(i * length, count));
  return bounds;
}

detail::Workers::Workers(Run& run, void (*destroy_one)(void*))
    : slots(run.threads(), nullptr), destroy(destroy_one) {}

detail::Workers::~Workers() {
  for (void* const slot : slots) destroy(slot);
}

}  // namespace cagecore
