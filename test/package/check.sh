#!/usr/bin/env bash
# Installs the package into empty folders, from its tarball and from this repository's last commit,
# and uses it as a user would, on the machine's own Node.
set -euo pipefail
repository=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
version() { node -p "require('$repository/package.json').devDependencies['$1']"; }

check() {
  echo "Checking $2 on Node $(node --version)"
  mkdir "$scratch/$1"
  cp "$repository"/test/package/consumer/* "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "private": true, "type": "module" }' > package.json
  timeout 600 npm install --no-audit --no-fund --prefer-offline "$2"
  timeout 120 node --test use.mjs

  timeout 300 npm install --no-audit --no-fund --prefer-offline \
    "aws-cdk-lib@$(version aws-cdk-lib)" "constructs@$(version constructs)"
  timeout 120 node --test synthesize.mjs
  "$repository/node_modules/.bin/tsc" --noEmit --strict --module nodenext --target es2023 \
    --types node --typeRoots "$repository/node_modules/@types" types.ts
}

(cd "$repository" && npm pack --silent --pack-destination "$scratch" > /dev/null)
check tarball "$(echo "$scratch"/xqless-*.tgz)"
check git "git+file://$repository"
