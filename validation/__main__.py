import sys

from validation.scoreboard import main

sys.exit(main())
