# The optional libraries, which read and write file formats. Each is used if pkg-config finds it.

HDF5 ?= $(call first_found,hdf5-openmpi hdf5-mpi hdf5)## empty: build without HDF5 files
ZLIB ?= $(call first_found,zlib)## empty: build without gzipped input
MATIO ?= $(call first_found,matio)## empty: build without MATLAB files
# igraph 0.10 changed the types of its sizes and errors.
IGRAPH ?= $(call pkg,--atleast-version=0.10 igraph && echo igraph)## empty: build without GML and Pajek
ARCHIVE ?= $(call first_found,libarchive)## empty: build without zip, .npz, .xlsx, tar, xz, bzip2 and zstd
EXPAT ?= $(call first_found,expat)## empty: build without .xlsx and GraphML
NETCDF ?= $(call first_found,netcdf)## empty: build without classic NetCDF files
UTF8PROC ?= $(call first_found,libutf8proc)## empty: build without Unicode normalisation of names
OPTIONAL := HDF5 ZLIB MATIO IGRAPH ARCHIVE EXPAT NETCDF UTF8PROC
optional := $(foreach name,$(OPTIONAL),$($(name)))
features := $(foreach name,$(OPTIONAL),$(if $($(name)),-DBSBM_HAVE_$(name)))

# matio and NetCDF may bring their own, serial HDF5; naming that one too would shadow the parallel one.
FORMAT_LIBS := $(foreach name,$(HDF5) $(ZLIB) $(IGRAPH) $(ARCHIVE) $(EXPAT) $(UTF8PROC),$(call pkg,--libs $(name))) \
  $(filter-out -lhdf5%,$(foreach name,$(MATIO) $(NETCDF),$(call pkg,--libs $(name))))
