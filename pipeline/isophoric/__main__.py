import sys

from isophoric.edge.cli import main

sys.exit(main())
