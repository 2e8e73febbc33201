#include "cagecore/io/rows.hpp"

#include "cagecore/io/format.hpp"
#include "cagecore/io/numbers.hpp"

namespace cagecore {
namespace {

constexpr int max_precision = 10;

template <class T>
T load(const char* place) {
  T value;
  std::memcpy(&value, place, sizeof value);
  return value;
}

// Spells one value at a time. Each text lasts until the next.
class Speller {
 public:
  std::string_view operator()(const Field& field, const char* value) {
    switch (field.kind) {
      case 'd':
        return whole(load<std::int64_t>(value));
      case 'f':
        return fixed(load<double>(value), field.precision);
      case 'g':
        return general(load<double>(value), field.precision);
      case 'i':
        return std::isnan(load<double>(value)) ? "" : fixed(load<double>(value), 0);
      default:
        return {value, std::size_t(std::find(value, value + field.item_size, '\0') - value)};
    }
  }

 private:
  std::string_view whole(std::int64_t value) {
    return digits(value < 0, value < 0 ? 0 - std::uint64_t(value) : value, 0);
  }

  std::string_view fixed(double value, int decimals) {
    const double scaled = std::abs(value) * powers_of_ten[decimals];
    const std::int64_t units = scaled < 1e12 ? static_cast<std::int64_t>(scaled + 0.5) : 0;
    // Near a tie, only the exact binary value can decide.
    if (std::abs(scaled - units) < 0.499) return digits(std::signbit(value), units, decimals);
    return std::isnan(value) ? "nan" : printed("%.*f", decimals, value);
  }

  std::string_view general(double value, int precision) {
    if (std::isnan(value)) return "";
    const double size = std::abs(value);
    if (size < powers_of_ten[precision] && size == static_cast<std::int64_t>(size)) {
      return digits(std::signbit(value), static_cast<std::int64_t>(size), 0);
    }
    // Between these, %g has a point and no exponent.
    if (size >= 1e-3 && size < powers_of_ten[precision] / 10) {
      int decimals = precision + 2;
      while (size * powers_of_ten[decimals] >= powers_of_ten[precision]) --decimals;
      const std::string_view text = fixed(value, decimals);
      const std::size_t last = text.find_last_not_of('0');
      return text.substr(0, last + (text[last] != '.'));
    }
    return printed("%.*g", precision, value);
  }

  // The last `decimals` digits of `units` come after a point.
  std::string_view digits(bool negative, std::uint64_t units, int decimals) {
    char *const end = text_ + 32, *first = end;
    for (int i = 0; i < decimals; ++i, units /= 10) *--first = static_cast<char>('0' + units % 10);
    if (decimals > 0) *--first = '.';
    do *--first = static_cast<char>('0' + units % 10);
    while ((units /= 10) != 0);
    if (negative) *--first = '-';
    return {first, std::size_t(end - first)};
  }

  std::string_view printed(const char* form, int precision, double value) {
    const std::size_t size = std::snprintf(text_, sizeof text_, form, precision, value);
    std::replace(text_, text_ + size, ',', '.');
    return {text_, size};
  }

  char text_[longest_field + max_precision];
};

// For a few bytes, a loop beats a call of memcpy.
char* append(char* out, std::string_view text) {
  for (const char letter : text) *out++ = letter;
  return out;
}

}  // namespace

Array<char> format_rows(const std::vector<Field>& fields, std::string_view ending,
                        std::size_t n_rows) {
  std::size_t longest_row = ending.size(), usual_row = ending.size();
  for (const Field& field : fields) {
    if (field.precision < 0 || field.precision > max_precision) throw Error("too many decimals");
    longest_row += field.before.size() + std::abs(field.width) + field.item_size + sizeof(Speller);
    usual_row += field.before.size() + std::max(std::abs(field.width), 8);
  }
  Array<char> text(n_rows * usual_row + longest_row);
  Speller spell;
  std::size_t size = 0;
  for (std::size_t row = 0; row < n_rows; ++row) {
    if (text.size() - size < longest_row) text.resize(2 * text.size());
    char* out = text.data() + size;
    for (const Field& field : fields) {
      const char* const value = field.values + std::ptrdiff_t(row) * field.stride;
      // A table by types is mostly zeros and blanks.
      if ((field.kind == 'i' || field.kind == 'g') && field.width == 0 &&
          field.before.size() == 1) {
        const bool is_zero = load<std::uint64_t>(value) == 0;
        if (is_zero || std::isnan(load<double>(value))) {
          out[0] = field.before[0], out[1] = '0';
          out += 1 + is_zero;
          continue;
        }
      }
      const std::string_view word = spell(field, value);
      const int length = static_cast<int>(word.size());
      out = append(out, field.before);
      for (int i = length; i < field.width; ++i) *out++ = ' ';
      out = append(out, word);
      for (int i = length; i < -field.width; ++i) *out++ = ' ';
    }
    size = append(out, ending) - text.data();
  }
  text.resize(size);
  return text;
}

}  // namespace cagecore
