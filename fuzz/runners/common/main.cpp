// A runner: answers the frames on its standard input until that ends.

#include <fcntl.h>
#include <unistd.h>

#ifdef _WIN32
#include <windows.h>
#endif

#include <cstdio>
#include <cstdlib>
#include <optional>

#include "fuzz/runners/common/driver.h"
#include "fuzz/runners/wire.h"

namespace dxatom::runner {
namespace {

FILE* frames = nullptr;

/// Keeps standard output for frames, and sends whatever a driver prints to standard error.
void claim_streams() {
  frames = fdopen(dup(STDOUT_FILENO), "wb");
  dup2(STDERR_FILENO, STDOUT_FILENO);
  std::setvbuf(stdout, nullptr, _IONBF, 0);
#ifdef _WIN32
  _setmode(_fileno(frames), _O_BINARY);
  _setmode(_fileno(stdin), _O_BINARY);
  SetStdHandle(STD_OUTPUT_HANDLE, GetStdHandle(STD_ERROR_HANDLE));  // for DLLs with another CRT
  // A crash must end the process, not wait in a dialog or a debugger.
  SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
  SetUnhandledExceptionFilter([](EXCEPTION_POINTERS* crash) -> LONG {
    std::fprintf(stderr, "runner: exception 0x%lx\n", crash->ExceptionRecord->ExceptionCode);
    return TerminateProcess(GetCurrentProcess(), EXIT_FAILURE);
  });
#else
  fcntl(fileno(frames), F_SETFD, FD_CLOEXEC);  // a translator must not keep it open
  setenv("VKD3D_DEBUG", "none", 0);
  setenv("VKD3D_SHADER_DEBUG", "none", 0);
  setenv("XDG_RUNTIME_DIR", "/", 0);  // or Mesa's search for a display complains
#endif
}

void send(const std::string& frame) {
  std::fwrite(frame.data(), 1, frame.size(), frames);
  std::fflush(frames);
}

template <class Message>
std::optional<Message> receive(Frame expected) {
  Header header;
  if (std::fread(&header, sizeof header, 1, stdin) != 1) return std::nullopt;
  if (header.magic != kMagic || header.frame != expected || header.bytes > kMaxPayload)
    garbled("the runner was sent something other than its protocol");
  std::string payload(header.bytes, '\0');
  payload.resize(std::fread(payload.data(), 1, payload.size(), stdin));
  if (checksum(payload) != header.checksum) garbled("a frame reached the runner altered");
  return decode<Message>(payload);
}

void send_error(Fault fault, std::string_view message) {
  send(framed(Frame::error, ErrorReply{fault, std::string(message)}));
}

/// What a pipeline's layout depends on. Cases of one shader may fill its ranges differently.
using Registers = std::vector<std::tuple<ViewKind, uint32_t, uint32_t, Counter>>;

Registers registers_of(const std::vector<View>& views) {
  Registers registers;
  for (const View& view : views)
    registers.emplace_back(view.kind, view.slot, view.space, view.counter);
  return registers;
}

/// Whatever follows an invalid call, result or fault, says nothing about the driver.
void throw_debug_error(Driver& driver) {
  if (const std::string error = driver.take_debug_error(); !error.empty())
    throw TargetError(Fault::invalid_call, "a debug layer objected: " + error);
}

void serve(Driver& driver) {
  throw_debug_error(driver);
  send(framed(Frame::hello, driver.hello()));
  std::optional<std::pair<Pipeline, Registers>> compiled;
  while (const auto job = receive<Job>(Frame::job)) {
    try {
      if (job->purpose != Purpose::run) {
        send(framed(Frame::result, driver.translate(*job)));
        continue;
      }
      const std::vector<View>& views = job->sets.at(0).views;
      if (std::pair wanted(job->pipeline, registers_of(views)); compiled != wanted) {
        compiled.reset();
        driver.compile(job->pipeline, views);
        throw_debug_error(driver);
        compiled = std::move(wanted);
      }
      const Result result = driver.execute(*job);
      throw_debug_error(driver);
      send(framed(Frame::result, result));
    } catch (const TargetError& error) {
      // A debug layer reports a lost device too, and dxatom must count those.
      if (error.fault != Fault::device_lost) throw_debug_error(driver);
      if (!is_recoverable(error.fault)) throw;
      send_error(error.fault, error.what());
    }
  }
}

}  // namespace

void send_marker(Frame frame) { send(framed(frame)); }

}  // namespace dxatom::runner

int main() {
  using namespace dxatom;
  using namespace dxatom::runner;
  claim_streams();
  std::unique_ptr<Driver> driver;
  int status = EXIT_FAILURE;
  try {
    if (const auto request = receive<Request>(Frame::open)) serve(*(driver = open(*request)));
    status = EXIT_SUCCESS;
  } catch (const TargetError& error) {
    send_error(error.fault, error.what());
  } catch (const std::bad_alloc&) {
    send_error(Fault::crashed, kRunnerOutOfMemory);
  } catch (const std::exception& error) {
    send_error(Fault::crashed, error.what());
  }
  std::_Exit(status);  // tearing down a lost device can hang
}
