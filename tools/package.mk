# make dist           the source, as build/mdriver-VERSION.tar.gz
# make deb            a Debian package of what `make install` lays down; it needs dpkg-dev, not root
# make test-package   build the package from the tarball, install it in a scratch root, and purge it

MAINTAINER ?= The mdriver authors <mdriver@localhost>

.PHONY: dist deb test-package

dist:
	@sh tools/package.sh dist $(BUILD)

deb: all
	@MAKE='$(MAKE)' sh tools/package.sh deb $(BUILD) $(call quoted,$(MAINTAINER))

test-package: $(BUILD)/tests/json-get
	@sh tests/portability/package.sh $(BUILD)
