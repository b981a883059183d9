#include "core/memory.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <optional>
#include <sstream>
#include <string>
#include <utility>

#ifdef __linux__
#include <sys/mman.h>
#endif
#ifdef __APPLE__
#include <unistd.h>
#endif
#ifdef _WIN32
// The header of Windows defines macros, such as `near`, that would leak into other files.
extern "C" __declspec(dllimport) int __stdcall GetPhysicallyInstalledSystemMemory(
    unsigned long long* kilobytes);
#endif

#include "core/check.hpp"
#include "thalweg/core.hpp"

namespace thalweg::detail {
namespace {

/// Reads the number after `label` at the start of a line of one of Linux's status files.
std::optional<double> read_status(const std::string& path, std::string_view label = "") {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    double value = 0.0;
    if (line.starts_with(label) && std::istringstream(line.substr(label.size())) >> value)
      return value;
  }
  return std::nullopt;
}

/// Returns the bytes left under the tightest limit of the process's control group and its
/// ancestors.
double left_by_control_groups() {
  double left = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_version_2 = line.starts_with("0::");
    if (!is_version_2 && line.find(":memory:") == std::string::npos) continue;
    const std::string root = is_version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::string path = root + line.substr(line.rfind(':') + 1); path.size() >= root.size();
         path.resize(path.rfind('/'))) {
      const auto limit =
          read_status(path + (is_version_2 ? "/memory.max" : "/memory.limit_in_bytes"));
      const auto used = read_status(path + "/memory.stat", is_version_2 ? "anon " : "total_rss ");
      if (limit) left = std::min(left, *limit - used.value_or(0.0));
    }
  }
  return left;
}

std::string show_bytes(double bytes) {
  return bytes < 1e9 ? show(std::round(bytes / 1e6)) + " MB"
                     : show(std::round(bytes / 1e8) / 10.0) + " GB";
}

}  // namespace

Buffer::Buffer(std::size_t size) : storage_(new double[size + 8]), size_(size) {
  void* start = storage_.get();
  std::size_t bytes = (size + 8) * sizeof(double);
  values_ = static_cast<double*>(std::align(64, size * sizeof(double), start, bytes));
  prefer_huge_pages(values_, size * sizeof(double));
}

double available_memory() {
  double bytes = 1024.0 * (read_status("/proc/meminfo", "MemAvailable:").value_or(HUGE_VAL) +
                           read_status("/proc/meminfo", "SwapFree:").value_or(0.0));
#ifdef __APPLE__
  bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
#ifdef _WIN32
  if (unsigned long long kilobytes = 0; GetPhysicallyInstalledSystemMemory(&kilobytes) != 0) {
    bytes = 1024.0 * static_cast<double>(kilobytes);
  }
#endif
  for (const auto& [name, used] :
       {std::pair{"Max address space", "VmSize:"}, {"Max data size", "VmData:"}})
    if (const auto limit = read_status("/proc/self/limits", name))
      bytes =
          std::min(bytes, *limit - 1024.0 * read_status("/proc/self/status", used).value_or(0.0));
  return std::max(0.0, std::min(bytes, left_by_control_groups()));
}

void require_memory(std::string_view work, double bytes) {
  thalweg::require_memory(work, bytes, "raise the tolerance, or simplify the shapes");
}

void prefer_huge_pages([[maybe_unused]] void* begin, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{1} << 21U;
  if (std::align(huge_page, huge_page, begin, bytes) == nullptr) return;
  madvise(begin, bytes - bytes % huge_page, MADV_HUGEPAGE);  // A refusal only costs time.
#endif
}

}  // namespace thalweg::detail

void thalweg::require_memory(std::string_view work, double bytes, std::string_view cure) {
  if (bytes < 64e6) return;  // Asking the system would slow a small problem.
  if (const double available = detail::available_memory(); bytes > available) {
    detail::fail(std::string(work) + " needs about " + detail::show_bytes(bytes) +
                 " of memory, and " + detail::show_bytes(available) +
                 " is available: " + std::string(cure));
  }
}
