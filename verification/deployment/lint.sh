#!/bin/sh
# Checks what can be checked with no container engine, cluster or network. Run it as `make lint-deploy`.
set -eu
cd "$(dirname "$0")/../.."

hadolint Dockerfile
check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml
kubernetes-validate --strict deploy/kubernetes/*.yaml
