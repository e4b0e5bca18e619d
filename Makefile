# `make help` lists the targets and the settings. Plain `make` builds build/blindsbm and never installs anything.
BUILD ?= build
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
VERSION := $(shell sed -n 's/^.define BSBM_VERSION "\(.*\)"/\1/p' include/blindsbm.h)

.PHONY: all clean
.DELETE_ON_ERROR:
all:

include mk/config.mk
include mk/build.mk
include mk/check.mk
-include mk/fuzz.mk
-include mk/study.mk
-include mk/install.mk

clean:
	rm -rf $(BUILD)
