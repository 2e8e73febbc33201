import sys

from cagefind._cli.main import main

sys.exit(main())
