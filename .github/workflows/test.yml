name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: ['20', '24']
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          check-latest: true
      - if: runner.os != 'Windows'
        run: npm test
      # The runner's user is an administrator, whom PostgreSQL refuses.
      - if: runner.os == 'Windows'
        name: Run npm test as an ordinary user
        shell: pwsh
        run: |
          $password = ConvertTo-SecureString "aA1-$(New-Guid)" -AsPlainText -Force
          New-LocalUser tester -Password $password | Add-LocalGroupMember -Group Users
          $own = New-Item -ItemType Directory C:\tester
          foreach ($folder in $PWD, $own) { icacls "$folder" /grant 'tester:(OI)(CI)F' /quiet }
          $login = [pscredential]::new('tester', $password)
          $line = "/c set TEMP=$own&& set TMP=$own&& set npm_config_cache=$own\npm&& npm test > $own\log 2>&1"
          $run = Start-Process cmd $line -Credential $login -LoadUserProfile -WorkingDirectory $PWD -Wait -PassThru
          Get-Content "$own\log"
          exit $run.ExitCode
