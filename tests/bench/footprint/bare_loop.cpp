// The least that any program pays to poll an ELM327: one wake-up to write a fixed request, and one
// to read the reply, which it does not look at. It runs until it is killed.
// usage: bare_loop DEVICE REQUESTS_A_SECOND

#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <thread>

#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

namespace {

/// Each read waits for the prompt.
int open_adapter(const char* device) {
  const int port = ::open(device, O_RDWR | O_NOCTTY);
  termios mode{.c_cflag = CS8 | CREAD | CLOCAL, .c_lflag = ICANON};
  mode.c_cc[VEOL] = '>';
  ::cfsetspeed(&mode, B38400);
  return ::tcsetattr(port, TCSANOW, &mode) == 0 ? port : -1;
}

bool ask(int port, std::string_view command) {
  std::array<char, 256> reply{};
  return ::write(port, command.data(), command.size()) > 0 &&
         ::read(port, reply.data(), reply.size()) > 0;
}

}  // namespace

int main(int argc, char** argv) {
  const int port = argc == 3 ? open_adapter(argv[1]) : -1;
  for (const char* command : {"ATL0\r", "ATE0\r", "ATH1\r", "ATS0\r", "0100\r", "ATSH7E0\r"}) {
    if (!ask(port, command)) {
      std::perror("bare_loop DEVICE REQUESTS_A_SECOND");
      return EXIT_FAILURE;
    }
  }
  std::puts("online");
  std::fflush(stdout);

  const std::chrono::duration<double> period(1 / std::strtod(argv[2], nullptr));
  for (auto next = std::chrono::steady_clock::now() + period; ask(port, "010C0D05040B103\r");
       next += period) {
    std::this_thread::sleep_until(next);
  }
  return EXIT_FAILURE;
}
