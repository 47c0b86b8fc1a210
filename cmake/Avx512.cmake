# Sets SF_HAVE_AVX2 and SF_HAVE_AVX512 to whether those kernels are built (src/runtime/cpu.h).

include(CheckCSourceCompiles)

# The intrinsics are read from the kernels' files, so that the check cannot fall behind them.
function(sufforge_list_intrinsics result)
  set(names)
  file(GLOB_RECURSE sources src/*.c src/*.h)
  foreach(source ${sources})
    file(READ ${source} code)
    if(code MATCHES "runtime/avx(2|512)\\.h|immintrin\\.h")
      string(REGEX MATCHALL "[A-Za-z0-9_]+" words "${code}")
      list(FILTER words INCLUDE REGEX "^_[a-z]")
      list(APPEND names ${words})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES names)
  set(${result} ${names} PARENT_SCOPE)
endfunction()

# An intrinsic is a macro or a function. The instruction is there to try the assembler.
function(sufforge_check_intrinsics result)
  sufforge_list_intrinsics(names)
  set(mentions "")
  foreach(name ${names})
    string(APPEND mentions "#ifndef ${name}\n(void)${name};\n#endif\n")
  endforeach()
  set(probe "#include <immintrin.h>
    __attribute__((target(\"avx512f,avx512bw,avx512vbmi2\"))) void compress(__m512i *words) {
      ${mentions}
      *words = _mm512_maskz_compress_epi16(5, *words);
    }
    int main(void) { return __builtin_cpu_supports(\"avx512vbmi2\"); }")
  string(MD5 digest "${probe}")
  if(NOT digest STREQUAL SUFFORGE_INTRINSICS_DIGEST)
    unset(${result} CACHE)
    set(SUFFORGE_INTRINSICS_DIGEST ${digest} CACHE INTERNAL "The last probe of the intrinsics")
  endif()
  check_c_source_compiles("${probe}" ${result})
endfunction()

# Every supported compiler has all of AVX2, so its probe is a fixed one.
set(SF_HAVE_AVX2 0)
if(SUFFORGE_AVX2 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64)$")
  check_c_source_compiles("#include <immintrin.h>
    __attribute__((target(\"avx2,bmi,bmi2,lzcnt,popcnt\"))) void shift(__m256i *words) {
      *words = _mm256_sllv_epi64(*words, *words);
    }
    int main(void) { return __builtin_cpu_supports(\"bmi2\"); }" SUFFORGE_COMPILER_HAS_AVX2)
  if(SUFFORGE_COMPILER_HAS_AVX2)
    set(SF_HAVE_AVX2 1)
  endif()
endif()

set(SF_HAVE_AVX512 0)
if(NOT SF_HAVE_AVX2)
  message(STATUS "sufforge: building without the AVX-512 kernels, and without those for AVX2")
elseif(NOT SUFFORGE_AVX512)
  message(STATUS "sufforge: building without the AVX-512 kernels")
else()
  sufforge_check_intrinsics(SUFFORGE_COMPILER_HAS_INTRINSICS)
  if(SUFFORGE_COMPILER_HAS_INTRINSICS)
    set(SF_HAVE_AVX512 1)
  else()
    message(WARNING "sufforge: building without the AVX-512 kernels: the compiler lacks one of "
                    "their intrinsics. The results are the same; a newer compiler gives more speed.")
  endif()
endif()
