from gpusubtree.cli import main

main()
