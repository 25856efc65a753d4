from tai256c_site.cli import main

if __name__ == "__main__":
    main()
