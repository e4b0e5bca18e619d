# The optional libraries, which read and write file formats. Each is used if pkg-config finds it.

HDF5 ?= $(call first_found,hdf5-openmpi hdf5-mpi hdf5)## empty: build without HDF5 files
ZLIB ?= $(call first_found,zlib)## empty: build without gzipped input
MATIO ?= $(call first_found,matio)## empty: build without MATLAB files
# igraph 0.10 changed the types of its sizes and errors.
IGRAPH ?= $(call pkg,--atleast-version=0.10 igraph && echo igraph)## empty: build without GML, GraphML and Pajek
OPTIONAL := HDF5 ZLIB MATIO IGRAPH
optional := $(foreach name,$(OPTIONAL),$($(name)))
features := $(foreach name,$(OPTIONAL),$(if $($(name)),-DBSBM_HAVE_$(name)))

# matio brings its own, serial HDF5; naming that one too would shadow the parallel one.
FORMAT_LIBS := $(foreach name,$(HDF5) $(ZLIB) $(IGRAPH),$(call pkg,--libs $(name))) \
  $(if $(MATIO),$(filter-out -lhdf5%,$(call pkg,--libs $(MATIO))))
