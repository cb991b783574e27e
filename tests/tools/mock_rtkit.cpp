// Serves rtkit's interface on the bus that DBUS_SYSTEM_BUS_ADDRESS names. Like rtkit, it grants priorities up
// to 20, and only to a process that has limited its real-time run time. It prints each request that it
// grants. Usage: mock_rtkit MAX_MICROSECONDS

#include <sched.h>
#include <sys/resource.h>
#include <systemd/sd-bus.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace {

constexpr const char* kName = "org.freedesktop.RealtimeKit1";
constexpr int32_t kMaxPriority = 20;
int64_t max_microseconds = 0;

int serve(sd_bus_message* call, void* /*data*/, sd_bus_error* /*error*/) {
  const char* interface = nullptr;
  const char* property = nullptr;
  if (sd_bus_message_is_method_call(call, "org.freedesktop.DBus.Properties", "Get") > 0 &&
      sd_bus_message_read(call, "ss", &interface, &property) > 0) {
    if (std::string_view(property) == "MaxRealtimePriority")
      return sd_bus_reply_method_return(call, "v", "i", kMaxPriority);
    if (std::string_view(property) == "RTTimeUSecMax")
      return sd_bus_reply_method_return(call, "v", "x", max_microseconds);
  }
  uint64_t thread = 0;
  uint32_t priority = 0;
  if (sd_bus_message_is_method_call(call, kName, "MakeThreadRealtime") <= 0 ||
      sd_bus_message_read(call, "tu", &thread, &priority) <= 0)
    return 0;
  rlimit limit{};
  const sched_param parameters{static_cast<int>(priority)};
  if (priority > kMaxPriority || prlimit(static_cast<pid_t>(thread), RLIMIT_RTTIME, nullptr, &limit) != 0 ||
      limit.rlim_max > static_cast<rlim_t>(max_microseconds) ||
      sched_setscheduler(static_cast<pid_t>(thread), SCHED_RR | SCHED_RESET_ON_FORK, &parameters) != 0)
    return -EPERM;
  std::printf("granted %d\n", static_cast<int>(thread));
  std::fflush(stdout);
  return sd_bus_reply_method_return(call, "");
}

}  // namespace

int main(int argc, char** argv) {
  sd_bus* bus = nullptr;
  if (argc != 2 || sd_bus_open_system(&bus) < 0 ||
      sd_bus_add_object(bus, nullptr, "/org/freedesktop/RealtimeKit1", serve, nullptr) < 0 ||
      sd_bus_request_name(bus, kName, 0) < 0)
    return 1;
  max_microseconds = std::atoll(argv[1]);
  std::puts("ready");
  std::fflush(stdout);
  for (int result = 0; result >= 0;) {
    result = sd_bus_process(bus, nullptr);
    if (result == 0) result = sd_bus_wait(bus, UINT64_MAX);
  }
  return 0;
}
