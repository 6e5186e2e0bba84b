;;; What a user of MH-E does in a day, run in batch by mh-e.test.ts.  -*- lexical-binding: t -*-

;; The set-up that docs/front-ends.md gives.
(setq mh-path (list (expand-file-name "~/.local/lib/tmh"))
      mh-variant "nmh 1.8-compatible")

;; Any nmh that is installed stays out of sight.
(setq mh-sys-path nil
      mh-search-program 'pick)
(require 'mh-e)
(require 'mh-search)
(fset 'y-or-n-p (lambda (_question) t))
(fset 'yes-or-no-p (lambda (_question) t))

(defun day-report (name text)
  "Leave TEXT in the file NAME, for the test to read."
  (write-region text nil (expand-file-name name "~/seen") nil 'quiet))

(defun day-report-buffer (name &optional buffer)
  (day-report name (with-current-buffer (or buffer (current-buffer)) (buffer-string))))

(defun day-goto (number)
  (mh-visit-folder "+inbox" "all")
  (mh-goto-msg number))

(defun day-send (text)
  "Add TEXT to the draft, and send it in the foreground."
  (goto-char (point-max))
  (insert text)
  (mh-send-letter t))

(make-directory "~/seen")
(mh-find-path)
(day-report "variant" (format "%s\n%s\n" mh-variant-in-use mh-progs))

(mh-visit-folder "+inbox" "all")
(day-report-buffer "list")

(mh-inc-folder)
(day-report-buffer "inc")

(mh-show 1)
(day-report-buffer "show" mh-show-buffer)

(day-goto 2)
(mh-refile-msg 2 '+archive)
(mh-execute-commands)

(day-goto 1)
(mh-narrow-to-subject '("-subject" "budget"))
(day-report-buffer "narrowed")
(mh-widen t)

(mh-search-choose)
(mh-search "+inbox" '("-subject" "fresh"))
(day-report-buffer "search")

(day-goto 1)
(mh-reply 1 "from" t)
(day-send "My answer.\n")

(day-goto 1)
(mh-forward "ben@example.org" "" 1)
(day-send "")

(day-goto 3)
(let ((mh-compose-insertion 'mh))
  (mh-forward "cora@example.org" "" 3)
  (day-send ""))

(day-goto 1)
(mh-redistribute "dan@example.org" "" nil 1)

(mh-smail-batch "eve@example.org" "Brand new")
(day-send "Written in Emacs, café.\n")

(day-goto 3)
(mh-delete-msg 3)
(mh-execute-commands)
(mh-pack-folder "all")
(day-report-buffer "end")
