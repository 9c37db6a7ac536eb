import sys

from isophoric.cli.main import main

sys.exit(main())
