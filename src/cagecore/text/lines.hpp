// Lines in a buffer of text.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

namespace cagecore {

struct LineCount {
  std::size_t lines, bytes;
};

// The first `most` lines that end in a newline, or as many as there are.
LineCount count_lines(std::string_view text, std::size_t most);

// Takes the next line off `text`, without its newline.
inline std::string_view take_line(std::string_view& text) {
  const std::size_t length = std::min(text.find('\n'), text.size());
  const std::string_view line = text.substr(0, length);
  text.remove_prefix(std::min(length + 1, text.size()));
  return line;
}

// The start of a line in quotes, as printable ASCII, for a message.
std::string quoted(std::string_view line);

}  // namespace cagecore
