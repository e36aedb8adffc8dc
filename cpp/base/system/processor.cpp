// This asks CPUID directly, because __builtin_cpu_supports needs a library that clang-cl does not
// link.
#include "base/system/processor.hpp"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace tsextend {

std::vector<std::string> supported_levels() {
  std::vector<std::string> levels{"baseline"};
#ifdef __x86_64__
  const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
  unsigned features = 0;
  unsigned extended = 0;
  unsigned saved = 0;  // the registers that the system keeps across a switch of threads
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  if (__get_cpuid(1, &a, &b, &features, &c) == 0 ||
      __get_cpuid_count(7, 0, &a, &extended, &b, &c) == 0 ||
      !has(features, bit_OSXSAVE | bit_AVX | bit_FMA | bit_POPCNT)) {
    return levels;
  }
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(a) : "c"(0));
  constexpr unsigned kYmmState = 0x06;
  constexpr unsigned kZmmState = 0xe0;
  if (!has(saved, kYmmState) || !has(extended, bit_AVX2 | bit_BMI | bit_BMI2)) return levels;
  levels.emplace_back("avx2");
  if (has(saved, kZmmState) &&
      has(extended, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL)) {
    levels.emplace_back("avx512");
  }
#endif
  return levels;
}

}  // namespace tsextend
