# Finds the compiler and the libraries.

PETSC_DIR ?=## PETSc's folder, if pkg-config does not find it
PETSC_ARCH ?=## its configuration, if it was built in place
SLEPC_DIR ?=## SLEPc's folder
PKG_CONFIG ?= pkg-config
search := $(if $(SLEPC_DIR),$(SLEPC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(SLEPC_DIR)/lib/pkgconfig:)
search := $(search)$(if $(PETSC_DIR),$(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(PETSC_DIR)/lib/pkgconfig:)
pkg = $(shell PKG_CONFIG_PATH='$(search)$(PKG_CONFIG_PATH)' $(PKG_CONFIG) $1 2>/dev/null)
first_found = $(firstword $(foreach name,$1,$(if $(call pkg,--modversion $(name)),$(name))))
system_headers = $(patsubst -I%,-isystem %,$(filter-out -D_FORTIFY_SOURCE% -Wdate-time,$1))
comma := ,

PETSC_PC := $(call first_found,PETSc petsc)
SLEPC_PC := $(call first_found,SLEPc slepc)
# Only the command line overrides this: modules and Conda export a CC that knows nothing of MPI.
# CC ?= ## the MPI compiler (default: the one that built PETSc, whatever the environment says)
CC := $(or $(call pkg,--variable=ccompiler $(PETSC_PC)),mpicc)

include mk/formats.mk

# Linking is tried too, since Clang takes the flag without having the library.
# OPENMP ?= ## the compiler's flag for OpenMP (default: -fopenmp, if that works); empty: build without threads
ifeq ($(origin OPENMP),undefined)
OPENMP := $(shell echo 'int main(void) { return omp_get_thread_num(); }' | \
  $(CC) -fopenmp -include omp.h -x c - -o /dev/null 2>/dev/null && echo -fopenmp)
endif

# PETSc's own BLAS and LAPACK, which its pkg-config file lists only among its private libraries.
# BLAS_LIBS ?= ## how to link the BLAS and LAPACK (default: as PETSc does)
ifndef BLAS_LIBS
BLAS_LIBS := $(shell sed -n 's/^BLASLAPACK_LIB *= *//p' \
  '$(call pkg,--variable=libdir $(PETSC_PC))/petsc/conf/petscvariables' 2>/dev/null)
endif

# Every folder that is linked from is searched at run time too, in the same order, so no LD_LIBRARY_PATH is needed.
system_folders := /lib /lib64 /usr/lib /usr/lib64 $(wildcard /lib/*-linux-gnu* /usr/lib/*-linux-gnu*)
unique = $(if $1,$(firstword $1) $(call unique,$(filter-out $(firstword $1),$1)))
folders_of = $(filter-out $(system_folders),$(abspath $(patsubst -L%,%,$(filter -L%,$1))))
with_rpaths = $(strip $1 $(addprefix -Wl$(comma)-rpath$(comma),$(call unique,$(call folders_of,$1))))

SOLVER_LIBS := $(call with_rpaths,$(call pkg,--libs $(SLEPC_PC) $(PETSC_PC)))
PRIVATE_LIBS := $(call with_rpaths,$(or $(BLAS_LIBS),-llapack -lblas)) -lm $(OPENMP)
LIBRARY_LIBS := $(SOLVER_LIBS) $(PRIVATE_LIBS)

CFLAGS ?= -O3 -g## flags for the compiler; CPPFLAGS and LDFLAGS work too
WERROR ?=## 1: warnings are errors
SANITIZE ?=## 1: build with the address and undefined-behaviour sanitizers
sanitizers := $(if $(SANITIZE),-fsanitize=address$(comma)undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
ALL_CPPFLAGS := -Iinclude -Isrc -D_GNU_SOURCE $(features) \
  $(call system_headers,$(foreach name,$(SLEPC_PC) $(PETSC_PC) jansson $(optional),$(call pkg,--cflags $(name)))) \
  $(CPPFLAGS)
ALL_CFLAGS := -std=c11 -Wall -Wextra $(if $(WERROR),-Werror) -fPIC -fvisibility=hidden -fno-math-errno -fopenmp-simd \
  $(or $(OPENMP),-Wno-unknown-pragmas) $(sanitizers) $(CFLAGS)
ALL_LDFLAGS := $(sanitizers) $(call with_rpaths,$(LDFLAGS))

# Conda and Spack put GNU libiconv's header before the C library's, and it renames the functions.
iconv := $(shell $(CC) $(ALL_CPPFLAGS) -E -dM -include iconv.h -x c /dev/null 2>/dev/null | grep -o -m 1 _LIBICONV_VERSION)
PROGRAM_LIBS := $(call with_rpaths,$(call pkg,--libs jansson) $(FORMAT_LIBS)) $(LIBRARY_LIBS) \
  $(if $(iconv),-liconv) -ldl

missing := $(if $(PETSC_PC),,PETSc) $(if $(SLEPC_PC),,SLEPc) $(if $(call first_found,jansson),,Jansson)
has_header = $(shell $(CC) $(ALL_CPPFLAGS) -E -include $1 -x c /dev/null >/dev/null 2>&1 && echo yes)
unusable = $(or $(if $(call has_header,mpi.h),,a working MPI compiler ($(CC))), \
  $(if $(call has_header,petscsys.h),,the MPI that PETSc was built with (its headers refuse that of $(CC))), \
  $(if $(call has_header,Random123/philox.h),,the headers of Random123))
