package main

import "os"

func Example() {
	main()
	// Output:
	// Hello, world!
	// Goodbye.
}

func Example_flag() {
	defer func(args []string) { os.Args = args }(os.Args)
	os.Args = []string{"hello", "--greet.name=Gopher"}
	main()
	// Output:
	// Hello, Gopher!
	// Goodbye.
}
