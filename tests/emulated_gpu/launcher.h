// Makes a kernel a program: `program BLOCKS THREADS SHARED_BYTES IS_COOPERATIVE`.
//
// Each argument comes on standard input as (is it an array, bytes per item, items, the bytes), and
// must match the kernel's C++ parameter. Arrays get allocations of their exact size, so that
// AddressSanitizer sees any overrun, and go back on standard output.
#pragma once
#include <cstdio>
#include <cstdlib>
#include <tuple>
#include <type_traits>
#include <vector>

#include "shim.h"

namespace launcher {

struct Buffer {
  void* data;
  size_t bytes;
};
inline std::vector<Buffer> arrays;

inline void require(bool holds, const char* problem) {
  if (!holds) fprintf(stderr, "launcher: %s\n", problem), exit(1);
}

template <class Parameter>
Parameter read_argument() {
  size_t header[3];
  require(fread(header, sizeof header, 1, stdin) == 1, "too few arguments");
  auto [is_array, item_bytes, items] = header;
  require(is_array == std::is_pointer_v<Parameter> &&
              item_bytes == sizeof(std::remove_pointer_t<Parameter>),
          "an argument does not match its parameter");
  Buffer buffer = {malloc(item_bytes * items), item_bytes * items};
  require(fread(buffer.data, 1, buffer.bytes, stdin) == buffer.bytes, "an argument is cut short");
  if constexpr (std::is_pointer_v<Parameter>) {
    arrays.push_back(buffer);
    return static_cast<Parameter>(buffer.data);
  } else {
    return *static_cast<Parameter*>(buffer.data);
  }
}

template <class... Parameters>
int run(void (*kernel)(Parameters...), char** shape) {
  static auto function = kernel;
  static std::tuple<Parameters...> arguments{read_argument<Parameters>()...};
  require(getchar() == EOF, "too many arguments");
  shim::run_grid(atoi(shape[0]), atoi(shape[1]), atoi(shape[2]), atoi(shape[3]),
                 [] { std::apply(function, arguments); });
  for (Buffer array : arrays) fwrite(array.data, 1, array.bytes, stdout);
  return 0;
}

}  // namespace launcher
