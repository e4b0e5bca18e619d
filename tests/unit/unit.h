/* What the unit tests share: cmocka, inside an initialised SLEPc that reports errors by their code alone. */
#ifndef BSBM_TESTS_UNIT_H
#define BSBM_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <slepcsys.h>

#include "core/base.h"

/* abort() tells the static analyser what cmocka 1.1 does not: a failed assertion does not return. */
#define assert_ok(call)                                                                                                \
  do {                                                                                                                 \
    const PetscErrorCode code_ = (call);                                                                               \
    assert_int_equal(code_, PETSC_SUCCESS);                                                                            \
    if (code_) abort();                                                                                                \
  } while (0)
#define assert_refused(call) assert_int_equal(call, PETSC_ERR_USER_INPUT)
#define assert_near(value, expected, tolerance) AssertNear(value, expected, tolerance, __LINE__)

static inline void AssertNear(double value, double expected, double tolerance, int line)
{
  if (!(fabs(value - expected) <= tolerance))
    fail_msg("line %d: %.17g is not within %g of %.17g", line, value, tolerance, expected);
}

#define UNIT_MAIN(...)                                                                                                 \
  int main(int argc, char **argv)                                                                                      \
  {                                                                                                                    \
    const struct CMUnitTest tests[] = {__VA_ARGS__};                                                                   \
    int failed;                                                                                                        \
    PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));                                                              \
    PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));                                                   \
    failed = cmocka_run_group_tests(tests, NULL, NULL);                                                                \
    PetscCall(SlepcFinalize());                                                                                        \
    return failed;                                                                                                     \
  }

#endif
