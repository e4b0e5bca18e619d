# Installing, and the source archive.

prefix ?= /usr/local## where `make install` puts everything
DESTDIR ?=## a staging folder, put before every installed path
bindir ?= $(prefix)/bin
libdir ?= $(prefix)/lib## where the libraries go (default: prefix/lib); likewise bindir, includedir, mandir
includedir ?= $(prefix)/include
mandir ?= $(prefix)/share/man
datadir ?= $(prefix)/share
INSTALL ?= install

.PHONY: install uninstall dist

$(BUILD)/blindsbm.1: $(BUILD)/blindsbm mk/man.sh
	$(call quiet,MAN) mk/man.sh $< > $@

# PETSc's flags are spelt out rather than required by name, since only the PETSc of this build fits the library.
all: $(BUILD)/flags.pc
$(BUILD)/flags.pc: $(BUILD)/settings mk/install.mk include/blindsbm.h
	@printf '%s\n' 'ccompiler=$(CC)' '' 'Name: blindsbm' \
	  'Description: Communities of a network from snapshots of a diffusion on its nodes' 'Version: $(VERSION)' \
	  'Cflags: -I"$${includedir}" $(call pkg,--cflags-only-I $(SLEPC_PC) $(PETSC_PC))' \
	  'Libs: -L"$${libdir}" -Wl,-rpath,"$${libdir}" -lblindsbm $(strip $(SOLVER_LIBS) $(sanitizers))' \
	  'Libs.private: $(strip $(PRIVATE_LIBS))' > $@

# $(call each_installed,F) calls F with the mode, the sources and the folder of everything that is copied.
# A build without Python has no blindsbm-plot.
define each_installed
$(call $1,755,$(BUILD)/blindsbm $(if $(realpath $(BUILD)/blindsbm-plot),$(BUILD)/blindsbm-plot),$(bindir))
$(call $1,644,$(BUILD)/$(SONAME) $(BUILD)/libblindsbm.a,$(libdir))
$(call $1,644,include/blindsbm.h,$(includedir))
$(call $1,644,$(BUILD)/blindsbm.1,$(mandir)/man1)
$(call $1,644,$(wildcard input/karate.*),$(datadir)/blindsbm/input)
$(call $1,755,$(wildcard jobs/*.sh jobs/*.sbatch jobs/*.py),$(datadir)/blindsbm/jobs)
endef
copy = umask 022 && mkdir -p '$(DESTDIR)$3' && $(INSTALL) -m $1 $2 '$(DESTDIR)$3'
remove = rm -f $(foreach file,$(notdir $2),'$(DESTDIR)$3/$(file)')
installed_pc = '$(DESTDIR)$(libdir)/pkgconfig/blindsbm.pc'

install: all $(BUILD)/blindsbm.1 ## install the programs, libraries, header and man page
	umask 022 && mkdir -p '$(DESTDIR)$(libdir)/pkgconfig'
	$(call each_installed,copy)
	ln -sf $(SONAME) '$(DESTDIR)$(libdir)/libblindsbm.so'
	printf '%s\n' 'prefix=$(prefix)' 'libdir=$(libdir)' 'includedir=$(includedir)' | cat - $(BUILD)/flags.pc > $(installed_pc)
	chmod 644 $(installed_pc)

uninstall: ## remove what `make install` put there
	$(call each_installed,remove)
	rm -f '$(DESTDIR)$(bindir)/blindsbm-plot' '$(DESTDIR)$(libdir)/libblindsbm.so' $(installed_pc)
	rmdir $(foreach folder,/input /jobs /,'$(DESTDIR)$(datadir)/blindsbm$(folder)') 2>/dev/null || true

dist: ## pack the last commit as build/blindsbm-VERSION.tar.gz
	@git diff --quiet HEAD || echo 'The archive holds the last commit, without the changes since.' >&2
	@mkdir -p $(BUILD)
	git archive --prefix=blindsbm-$(VERSION)/ -o $(BUILD)/blindsbm-$(VERSION).tar.gz HEAD
