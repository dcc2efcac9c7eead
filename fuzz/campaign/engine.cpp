#include "fuzz/campaign/engine.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

extern "C" int LLVMFuzzerRunDriver(int* argc, char*** argv, int (*test)(const uint8_t*, size_t));

namespace dxatom {
namespace {

// libFuzzer reads this section as coverage, in whole words.
__attribute__((section("__libfuzzer_extra_counters"), used, aligned(8)))
std::array<uint8_t, kFeatures>
    counters;

std::function<void(const Batch&)> current_test;
int own_stderr = -1;
int nowhere = -1;

// libFuzzer's log is silenced, but not the test's.
int test_input(const uint8_t* bytes, size_t size) {
  const Batch batch = generate({bytes, size});
  for (const size_t feature : batch.features) counters.at(feature) = 1;
  dup2(own_stderr, STDERR_FILENO);
  current_test(batch);
  dup2(nowhere, STDERR_FILENO);
  return 0;
}

}  // namespace

void run_engine(const std::filesystem::path& corpus, uint32_t seed,
                std::function<void(const Batch&)> test) {
  std::filesystem::create_directories(corpus);
  current_test = std::move(test);
  own_stderr = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3);
  nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
  dup2(nowhere, STDERR_FILENO);
  const std::string folder = std::filesystem::absolute(corpus);
  std::vector<std::string> words{"dxatom",
                                 "-seed=" + std::to_string(seed),
                                 "-max_len=64",
                                 "-len_control=0",
                                 "-timeout=0",
                                 "-report_slow_units=100000",
                                 "-handle_int=0",
                                 "-handle_term=0",
                                 "-artifact_prefix=" + folder + "/../",
                                 folder};
  std::vector<char*> arguments(words.size() + 1);
  std::transform(words.begin(), words.end(), arguments.begin(),
                 [](std::string& word) { return word.data(); });
  int count = static_cast<int>(words.size());
  char** first = arguments.data();
  std::_Exit(LLVMFuzzerRunDriver(&count, &first, test_input));
}

}  // namespace dxatom
