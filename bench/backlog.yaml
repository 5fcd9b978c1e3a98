# A backlog of ordinary size and wording, written for the benchmark.
project: lending-library
tasks:
  - id: 1
    title: Store books and copies
    description: A librarian records each title once, and each physical copy of it with a barcode.
    acceptanceCriteria:
      - A book has an ISBN, a title and one or more authors
      - Two copies cannot share a barcode
      - An ISBN with a wrong check digit is refused with the field named
  - id: 2
    title: Register members
    description: A librarian registers a member, who gets a card number.
    acceptanceCriteria:
      - A member has a name, an email address and a card number of eight digits
      - A second member with the same email address is refused with status 409
  - id: 3
    title: Search the catalogue
    description: A visitor finds books by words of the title or an author's name.
    dependsOn: [1]
    acceptanceCriteria:
      - GET /books?q=sea returns books with that word in the title or an author, whatever the case
      - Results come 20 a page, with a link to the next page
      - Each result says how many copies are on the shelf
  - id: 4
    title: Lend a copy
    description: A librarian scans a card and a barcode to lend a copy for three weeks.
    dependsOn: [1, 2]
    acceptanceCriteria:
      - POST /loans returns the due date, 21 days from today
      - A copy that is already out cannot be lent again
      - A member with ten open loans is refused with the reason
  - id: 5
    title: Take a copy back
    description: A librarian scans a barcode to end its loan.
    dependsOn: [4]
    acceptanceCriteria:
      - The loan records the time of the return
      - Returning a copy that is not out gives status 404
  - id: 6
    title: Renew a loan
    description: A member keeps a copy for three more weeks.
    dependsOn: [4]
    acceptanceCriteria:
      - A renewal adds 21 days to the due date
      - A third renewal is refused
      - An overdue loan cannot be renewed
  - id: 7
    title: Keep a calendar of closed days
    description: No loan falls due on a day when the library is closed.
    dependsOn: [4]
    acceptanceCriteria:
      - A librarian can add and remove closed days
      - A due date on a closed day moves to the next open day
  - id: 8
    title: Charge for late returns
    description: A late return adds a fine to the member's account.
    dependsOn: [5, 7]
    acceptanceCriteria:
      - The fine is 20 cents for each open day after the due date
      - A loan's fine never passes 10 dollars
      - Amounts are stored as whole cents
  - id: 9
    title: Record payments
    description: A librarian takes a payment towards a member's fines.
    dependsOn: [8]
    acceptanceCriteria:
      - A payment lowers the balance, and appears in the member's statement
      - A payment above the balance is refused
  - id: 10
    title: Block members who owe too much
    description: A member who owes more than 15 dollars cannot borrow.
    dependsOn: [9]
    acceptanceCriteria:
      - Lending to such a member is refused, and the reply holds the balance
      - Paying down to 15 dollars lifts the block at once
  - id: 11
    title: Place a hold
    description: A member joins the queue for a book whose copies are all out.
    dependsOn: [3, 4]
    acceptanceCriteria:
      - The reply holds the member's place in the queue
      - A member cannot hold the same book twice
      - A book with a copy on the shelf cannot be held
  - id: 12
    title: Set a returned copy aside for a hold
    description: A returned copy goes to the first member in the queue.
    dependsOn: [5, 11]
    acceptanceCriteria:
      - The reply to the return names the member who is waiting
      - For seven days only that member can borrow the copy
  - id: 13
    title: Refuse to renew a held book
    description: A loan cannot be renewed while another member waits for the book.
    dependsOn: [6, 11]
    acceptanceCriteria:
      - The renewal is refused with status 409
      - It is allowed again once the queue is empty
  - id: 14
    title: Expire holds that nobody collects
    description: A nightly job passes an uncollected copy on.
    dependsOn: [12]
    acceptanceCriteria:
      - After seven days the copy goes to the next member, or back to the shelf
      - Running the job twice in a day changes nothing more
  - id: 15
    title: Queue notices for members
    description: Members are told of a hold that is ready and of a loan that is due soon.
    dependsOn: [12]
    acceptanceCriteria:
      - A notice is queued when a copy is set aside
      - A notice is queued three days before a due date, once for each loan
  - id: 16
    title: Send the queued notices
    description: A job delivers notices through the mail gateway.
    dependsOn: [15]
    acceptanceCriteria:
      - A sent notice is never sent again
      - A failed notice is tried three times, an hour apart
      - No email address appears in the log
  - id: 17
    title: Report a copy as lost
    description: A librarian closes the loan of a lost copy.
    dependsOn: [8]
    acceptanceCriteria:
      - The copy no longer counts in the search results
      - The member is charged the book's replacement price instead of the fine
  - id: 18
    title: Import the old catalogue
    description: A librarian loads books and copies from the old system's CSV file.
    dependsOn: [1]
    acceptanceCriteria:
      - A row with a known ISBN adds a copy to that book
      - Bad rows are listed with their line numbers, and the good ones are loaded
      - Loading the same file twice adds nothing
  - id: 19
    title: Show a member's account
    description: A member sees their loans, holds and balance on one page.
    dependsOn: [9, 11]
    acceptanceCriteria:
      - Loans are listed by due date, with overdue ones marked
      - A member cannot see another member's account
  - id: 20
    title: Report the month's lending
    description: The head librarian downloads the month's figures.
    dependsOn: [8, 14]
    acceptanceCriteria:
      - The report counts loans, returns, holds and fines for each day
      - It lists the ten most borrowed books
      - A month with no loans gives a report of zeros
