// dxatom-faulty FAULT IN OUT: a translator for `--translator`, which is vkd3d's with one fault.

#include <fmt/format.h>
#include <unistd.h>

#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/binary/container.h"
#include "oracle/io/files.h"
#include "tests/mutants/mutants.h"

// Of a SPIR-V module.
constexpr std::array<uint32_t, 5> kHeaderAlone{0x07230203, 0x10000, 0, 1, 0};

int main(int argc, char** argv) try {
  using namespace dxatom;
  for (const mutants::Mutant& mutant : mutants::all()) {
    if (argc != 4) fmt::print("{}\n", mutant.name);
    if (argc != 4 || mutant.name != argv[1]) continue;
    const std::optional<dxbc::Program> faulty =
        mutants::apply(mutant, dxbc::read(read_file(argv[2], 1U << 24)));
    if (!faulty) {
      write_file(argv[3], dxbc::bytes_of(kHeaderAlone));
      return 0;
    }
    const std::string rewritten = argv[3] + std::string(".dxbc");
    write_file(rewritten, dxbc::write(*faulty));
    execlp("vkd3d-compiler", "vkd3d-compiler", "-o", argv[3], rewritten.c_str(), nullptr);
    throw std::runtime_error("vkd3d-compiler cannot be started");
  }
  fmt::print(
      stderr,
      "usage: dxatom-faulty FAULT IN.dxbc OUT.spv; with no arguments, it lists the faults\n");
  return argc == 1 ? 0 : 2;
} catch (const std::exception& error) {
  fmt::print(stderr, "dxatom-faulty: {}\n", error.what());
  return 2;
}
